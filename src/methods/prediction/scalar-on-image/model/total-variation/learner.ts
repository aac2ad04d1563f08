// Scalar-on-image regression with a total variation penalty (Wang and Zhu 2017), by ADMM.
// It minimises half the mean deviance plus the penalty times the map's total variation.
import type { DataMatrix, LaplacianSolver } from '../../../../../compute/data-matrix.js';
import type { Device } from '../../../../../compute/device.js';
import type { Row } from '../../../../../domain/field.js';
import { OrthonormalBasis } from '../../../../../math/linear/orthonormal-basis.js';
import { type Rows, zeros } from '../../../../../math/matrices.js';
import { dot, logSpaced, pickFrom, range, scatter, sum } from '../../../../../math/vectors.js';
import type { ModelContext } from '../../../../../stats/context.js';
import { BOUNDED_FAMILIES } from '../../../../../stats/families.js';
import { mapItems } from '../../../../../stats/tasks/map.js';
import type {
  Fits,
  Learner,
  LinearModel,
  Task,
  TrainingSet,
} from '../../../shared/model/learner.js';
import { fitCovariates } from '../../../shared/model/plain-fit.js';
import { Admm } from './admm.js';
import type { Differences } from './differences.js';

export interface VariationSettings {
  tolerance: number;
  maxIterations: number;
}

const ROUGH_TOLERANCE = 0.01;
const PATH_STEPS = 15;
const PATH_DEPTH = 1e-5;
const IMAGES_AT_ONCE = 8;

export class VariationLearner implements Learner {
  candidates: number[] = [];
  readonly patience = 3;
  private readonly solver: LaplacianSolver;
  private readonly images: DataMatrix;
  private kernel: Rows = [];
  private firstThreshold = 1;

  constructor(
    private readonly task: Task,
    private readonly rows: readonly Row[],
    private readonly differences: Differences,
    private readonly settings: VariationSettings,
    device: Device,
    private readonly context: ModelContext,
  ) {
    this.solver = device.laplacianSolver(differences);
    this.images = device.dataMatrix({
      count: rows.length,
      size: rows[0].length,
      rowAt: (row) => rows[row],
      needsDoubles: true,
    });
  }

  /** Finds the images' products through the inverse Laplacian, and the penalties to try. */
  async prepare(): Promise<void> {
    const { rows, task, differences } = this;
    const products = await mapItems(
      this.context,
      {
        key: 'Smoothing images',
        count: Math.ceil(rows.length / IMAGES_AT_ONCE),
        checkpoint: 'whole',
      },
      async (item) => {
        const images = rows.slice(item * IMAGES_AT_ONCE, (item + 1) * IMAGES_AT_ONCE);
        return this.productsOf(await this.smoothed(images));
      },
    );
    this.kernel = products.flat();
    const span = OrthonormalBasis.of([...task.covariates, Float64Array.from(rows, sum)]);
    const level = fitCovariates(
      { ...task, covariates: span.vectors.slice(0, span.rank) },
      Int32Array.from(range(rows.length)),
    );
    const residuals = task.outcome.map((value, row) => value - level.means[row]);
    const [flow] = await this.smoothed(await this.images.combine([residuals]));
    // About here the map ceases to be level.
    const largest = differences.largestStep(flow) / rows.length || 1;
    this.candidates = logSpaced(largest, PATH_DEPTH * largest, PATH_STEPS);
    const working = residuals.map(
      (value, row) => value / Math.sqrt(BOUNDED_FAMILIES[task.family].variance(level.means[row])),
    );
    const spread = rows.reduce(
      (total, row) =>
        total + (row as Float64Array).reduce((squares, value) => squares + value * value, 0),
      0,
    );
    this.firstThreshold = Math.sqrt(dot(working, working) / spread) / 10 || 1;
  }

  start(sets: TrainingSet[], isRough: boolean): (penalty: number) => Promise<Fits<LinearModel>> {
    const { differences, settings, context } = this;
    const fits = sets.map(
      (set) => new Admm(differences, this.kernel, this.task, set, this.firstThreshold),
    );
    const tolerance = Math.max(settings.tolerance, isRough ? ROUGH_TOLERANCE : 0);
    return async (penalty) => {
      for (const fit of fits) fit.begin(penalty);
      let active = fits;
      for (let done = 0; active.length > 0 && done < settings.maxIterations; done++) {
        if (!isRough) context.progress('Iterating', done, settings.maxIterations);
        await this.iterate(active, tolerance);
        active = active.filter(({ isConverged }) => !isConverged);
      }
      if (!isRough) context.progress('Iterating', settings.maxIterations, settings.maxIterations);
      return {
        means: fits.map(({ regression }) => regression.means()),
        converged: fits.map(({ isConverged }) => isConverged),
        models: () =>
          Promise.resolve(
            fits.map(({ regression, map }) => ({
              covariates: regression.effects,
              map: pickFrom(map, differences.cells),
            })),
          ),
      };
    };
  }

  release(): void {
    this.solver.release();
    this.images.release();
  }

  private async iterate(fits: readonly Admm[], tolerance: number): Promise<void> {
    const sides = fits.map((fit) => fit.rightSide());
    await this.solver.solve(sides);
    const offsets = await this.productsOf(sides);
    const fromImages = await this.smoothed(
      await this.images.combine(fits.map((fit, at) => fit.regress(offsets[at]))),
    );
    fits.forEach((fit, at) => fit.advance(fromImages[at], tolerance));
  }

  private productsOf(boxes: Rows): Promise<Rows> {
    return this.images.times(boxes.map((box) => pickFrom(box, this.differences.cells)));
  }

  private async smoothed(maps: readonly Row[]): Promise<Rows> {
    const boxes = zeros(maps.length, this.differences.size);
    boxes.forEach((box, at) => scatter(maps[at], this.differences.cells, box));
    await this.solver.solve(boxes);
    return boxes;
  }
}
