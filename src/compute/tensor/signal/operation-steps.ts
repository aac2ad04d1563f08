import type { LikelihoodModel, LogLinearModel, SignalModel } from '../../signal/signal-model.js';
import { sizeOf, termsOf } from '../../signal/tables.js';
import type { Tensor, TensorBackend } from '../backend.js';
import { fitting } from '../memory-plan.js';
import type { Store } from '../store.js';
import { Designs } from './designs.js';
import { fitLogLinear } from './log-linear.js';
import { BatchedNewton } from './newton.js';
import { Objective } from './objective.js';
import type { Batch, LikelihoodBatch, SignalSteps } from './steps.js';

/** An evaluation keeps several times as many intermediates alive as other chains do. */
const WORKING_SET = 8;

export class OperationSteps implements SignalSteps {
  readonly batchSize: number;
  private readonly backend: TensorBackend;
  private readonly designs: Designs;
  private readonly objective?: Objective;

  constructor(store: Store, model: SignalModel) {
    const { measurements, parameters } = sizeOf(model);
    const widest = Math.max(measurements * termsOf(model).length ** 2, (parameters + 2) ** 2);
    this.backend = store.backend;
    this.batchSize = fitting(store.plan.workingElements, widest * WORKING_SET);
    this.designs = new Designs(store, model);
    if (model.kind === 'likelihood') this.objective = new Objective(store, this.designs, model);
  }

  async fitLogLinear(model: LogLinearModel, batch: Batch): Promise<Float32Array> {
    const { backend } = this;
    const fits = backend.compute(() => {
      const { signal, weight } = this.upload(batch);
      return fitLogLinear(backend.tf, this.designs, model, signal, weight);
    });
    return (await backend.take(fits))[0];
  }

  fitLikelihood(_: LikelihoodModel, batch: LikelihoodBatch): Promise<Float32Array> {
    const { backend } = this;
    const { tf } = backend;
    const { parameters } = this.designs;
    const newton = new BatchedNewton(backend, this.objective!, parameters, batch.sigmaIsGiven);
    return newton.climb(batch.voxels, batch.mostSteps, () => {
      const rows = tf.tensor(batch.starts, [batch.voxels, parameters + 2]);
      const [roots, logVariance, count] = tf.split(rows, [parameters, 1, 1], 1);
      return { roots, logVariance, voxels: { ...this.upload(batch), count } };
    });
  }

  /** [voxel, measurement]. */
  private upload({ voxels, signal, weight }: Batch): { signal: Tensor; weight: Tensor } {
    const { tf } = this.backend;
    const byVoxel = (values: Float32Array): Tensor =>
      tf.transpose(tf.tensor(values, [values.length / voxels, voxels]));
    return { signal: byVoxel(signal), weight: byVoxel(weight) };
  }
}
