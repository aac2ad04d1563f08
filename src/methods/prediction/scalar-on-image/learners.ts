// Sets up each method on a field, and says what it gives besides its map.
import type { Work } from '../../../analysis/plan.js';
import { InputError } from '../../../common/errors.js';
import { sourceOf, using } from '../../../compute/data-matrix.js';
import type { WholeField, WholeSpace } from '../../../domain/whole-field.js';
import { type Rows, transpose } from '../../../math/matrices.js';
import type { ModelContext } from '../../../stats/context.js';
import type { Learner, LinearModel, Task } from '../shared/model/learner.js';
import { bilinearLearner, type BilinearModel } from './model/bilinear/learner.js';
import { sheetOf } from './model/bilinear/sheet.js';
import { featureLearner, type FeatureModel } from './model/features/learner.js';
import { partialLearner, ridgeLearner } from './model/gram-learners.js';
import { boxShape, Differences } from './model/total-variation/differences.js';
import { VariationLearner } from './model/total-variation/learner.js';
import type { PredictionOptions } from './options.js';

export type AnyModel = LinearModel & Partial<BilinearModel & FeatureModel>;

export const TUNED = {
  'total-variation': 'penalty',
  ridge: 'penalty',
  features: 'penalty',
  pls: 'components',
  bilinear: 'rank',
} as const;

const MOST_FEATURE_SPLINES = 200;

/** @param fits How many run side by side. */
export function checkSpace(
  space: WholeSpace,
  { method, splines }: PredictionOptions,
  n: number,
  fits: number,
): Work & { bytes: number } {
  const values = n * space.domain.size;
  const bytes = 8 * values + 12 * fits * n * n;
  if (method === 'total-variation') {
    const lattice = space.domain.lattice?.();
    if (!lattice)
      throw new InputError(
        'total-variation needs a grid or profiles, not a surface. Use pls or ridge.',
        'method',
      );
    const cells = boxShape(lattice).reduce((product, length) => product * length);
    return {
      bytes: bytes + 8 * cells * (16 * fits + 24),
      serialSeconds: 2e-5 * cells * fits,
      parallelSeconds: 2e-7 * values * fits,
    };
  }
  if (method === 'bilinear') sheetOf(space);
  if (
    method === 'features' &&
    !(space.stretches && space.stretches.length * splines <= MOST_FEATURE_SPLINES)
  )
    throw new InputError(
      `features needs profiles, with at most ${MOST_FEATURE_SPLINES} splines over all of them. Choose fewer "tracts", "metrics" or "splines", or another method.`,
      'method',
    );
  const each = { bilinear: 2e-3 * n, features: 2e-3 * n, ridge: 3e-9 * n ** 3, pls: 1e-7 * n * n }[
    method
  ];
  return { bytes, serialSeconds: each * fits, parallelSeconds: 1e-10 * n * values };
}

/** The covariates but the intercept, as features takes them. */
export function centredCovariates({ covariates, outcome }: Task): Rows {
  return transpose(covariates).map((row) =>
    row.slice(1).map((value) => value * Math.sqrt(outcome.length)),
  );
}

export async function withLearner<Result>(
  task: Task,
  field: WholeField,
  options: PredictionOptions,
  context: ModelContext,
  work: (learner: Learner<AnyModel>) => Promise<Result>,
): Promise<Result> {
  const { rows, domain } = field;
  const { method } = options;
  if (method === 'features')
    return work(featureLearner(task, rows, field.stretches!, centredCovariates(task), options));
  const device = await context.device(
    method === 'total-variation' ? 0 : rows.length ** 2 * domain.size,
  );
  if (method === 'bilinear')
    return work(
      await bilinearLearner(
        task,
        rows,
        sheetOf(field),
        { ...options, kernel: [options.kernel].flat() },
        device,
      ),
    );
  if (method === 'total-variation')
    return using(
      new VariationLearner(
        task,
        rows,
        new Differences(domain.lattice!(), options.isotropic),
        options,
        device,
        context,
      ),
      async (learner) => {
        await learner.prepare();
        return work(learner);
      },
    );
  return using(device.dataMatrix(sourceOf(rows)), async (images) => {
    const gram = await images.gram();
    return work(
      method === 'pls'
        ? partialLearner(task, images, gram, options.components)
        : ridgeLearner(task, images, gram),
    );
  });
}
