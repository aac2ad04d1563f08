// Each fit as one shader, in ../shaders/signal.
import { BESSEL_INTERVALS, BESSEL_MIDPOINT, besselTable } from '../../../math/bessel.js';
import {
  LEAST_SIGMA,
  type LikelihoodModel,
  type LogLinearModel,
  NEWTON,
  type SignalModel,
  STATUS,
} from '../../signal/signal-model.js';
import { sizeOf, squareForms, termsOf } from '../../signal/tables.js';
import type { Tensor, TensorBackend } from '../backend.js';
import { fitting, MOST_PRODUCTS } from '../memory-plan.js';
import type { Shader, Shaders } from '../shader.js';
import type { Store, Stored } from '../store.js';
import {
  type Batch,
  EXPONENTS,
  LEAST_CURVATURE,
  LEAST_PIVOT_SHARE,
  type LikelihoodBatch,
  MOST_STEPS,
  ROUNDING,
  type SignalSteps,
} from './steps.js';

const BUFFERS = 7;
const LARGEST_BATCH = 2 ** 15;

function likelihoodConstants(model: LikelihoodModel): Shader['constants'] {
  return {
    TERMS: model.terms.length,
    IS_EXP: model.curve === 'exp',
    IS_MAGNITUDE: model.magnitude,
    IS_RICIAN: model.noise === 'rician',
    IS_SHIFTED: model.noise === 'shifted-normal',
    HAS_SQUARES: model.squares.length > 0,
    BESSEL_INTERVALS,
    BESSEL_MIDPOINT,
    LEAST_LOG_VARIANCE: Math.fround(2 * Math.log(LEAST_SIGMA)),
    ROUNDING,
    LEAST_CURVATURE,
    TOLERANCE: NEWTON.tolerance,
    SETTLED_STEP: NEWTON.settledStep,
    LONGEST_STEP: NEWTON.longestStep,
    FIRST_DAMPING: NEWTON.firstDamping,
    DAMPING_FACTOR: NEWTON.dampingFactor,
    LEAST_DAMPING: NEWTON.leastDamping,
    SLIGHT_DAMPING: NEWTON.slightDamping,
    CONVERGED: STATUS.converged,
    UNFINISHED: STATUS.unfinished,
  };
}

/** Each term's factor; then, if some parameters are squares, their linear parts and forms. */
function linkOf(model: LikelihoodModel): Float32Array {
  const factors = model.terms.map(({ factor }) => factor);
  if (model.squares.length === 0) return Float32Array.from(factors);
  const { linear, forms } = squareForms(model);
  return Float32Array.from([...factors, ...linear, ...forms]);
}

export class ShaderSteps implements SignalSteps {
  readonly batchSize: number;
  private readonly backend: TensorBackend;
  private readonly constants: Shader['constants'];
  private readonly designs: Stored;
  private readonly likelihoodTables: Stored[];

  /** A model with very many parameters needs more memory than an invocation has. */
  static ifAllowed(store: Store, model: SignalModel): ShaderSteps | undefined {
    const { shaders } = store.backend;
    const privateBytes = 4 * 2 * (sizeOf(model).parameters + 2) ** 2;
    return shaders?.allows(BUFFERS, privateBytes)
      ? new ShaderSteps(store, shaders, model)
      : undefined;
  }

  private constructor(
    store: Store,
    private readonly shaders: Shaders,
    private readonly model: SignalModel,
  ) {
    const { measurements, parameters } = sizeOf(model);
    const terms = termsOf(model);
    this.backend = store.backend;
    this.batchSize = Math.min(
      LARGEST_BATCH,
      fitting(store.plan.workingElements, Math.max(measurements, parameters + 3)),
      fitting(MOST_PRODUCTS, MOST_STEPS * measurements * terms.length * (parameters + 1) ** 2),
    );
    this.constants = {
      MEASUREMENTS: measurements,
      PARAMETERS: parameters,
      LEAST_EXPONENT: EXPONENTS.least,
      GREATEST_EXPONENT: EXPONENTS.greatest,
    };
    this.designs = store.put(Float32Array.from(terms.flatMap(({ design }) => design.flat())));
    this.likelihoodTables =
      model.kind === 'likelihood'
        ? [store.put(linkOf(model)), store.put(Float32Array.from(besselTable()))]
        : [];
  }

  fitLogLinear(model: LogLinearModel, batch: Batch): Promise<Float32Array> {
    const shader = {
      files: ['signal/series', 'signal/log-linear'],
      constants: { ...this.constants, UNKNOWNS: this.constants.PARAMETERS, LEAST_PIVOT_SHARE },
    };
    return this.fit(shader, batch, () => [], [Number(model.startsWeighted), model.reweightings], 2);
  }

  fitLikelihood(model: LikelihoodModel, batch: LikelihoodBatch): Promise<Float32Array> {
    const shader = {
      files: ['series', 'noise', 'objective', 'newton'].map((file) => `signal/${file}`),
      constants: {
        ...this.constants,
        ...likelihoodConstants(model),
        UNKNOWNS: sizeOf(model).parameters + 1,
      },
    };
    const inputs = (): Tensor[] => [
      ...this.likelihoodTables.map((table) => table()),
      this.backend.tf.tensor(batch.starts),
    ];
    const settings = [Number(batch.sigmaIsGiven), batch.mostSteps, sizeOf(model).parameters];
    return this.fit(shader, batch, inputs, settings, 3);
  }

  /** @param facts How many numbers follow a voxel's parameters. */
  private async fit(
    shader: Shader,
    { voxels, signal, weight }: Batch,
    furtherInputs: () => Tensor[],
    settings: number[],
    facts: number,
  ): Promise<Float32Array> {
    const { backend } = this;
    const { tf } = backend;
    const outputs = backend.compute(() =>
      this.shaders.run(shader, {
        inputs: [tf.tensor(signal), tf.tensor(weight), this.designs(), ...furtherInputs()],
        outputs: [[voxels, sizeOf(this.model).parameters + facts]],
        invocations: voxels,
        counts: [voxels, ...settings],
      }),
    );
    return (await backend.take(...outputs))[0];
  }
}
