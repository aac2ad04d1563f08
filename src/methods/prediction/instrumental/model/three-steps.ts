// The functional linear structural equation model (Li, Fan, Li and Zhu): screen, fit the exposure, fit the outcome.
import { InputError } from '../../../../common/errors.js';
import { sourceOf, using } from '../../../../compute/data-matrix.js';
import type { Device } from '../../../../compute/device.js';
import type { WholeField } from '../../../../domain/whole-field.js';
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import { multiply, type Rows, transpose } from '../../../../math/matrices.js';
import { Random } from '../../../../math/probability/random.js';
import { addScaled, dot, range } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { type ExposureMaps, type ExposureSettings, fitExposureMaps } from './exposure-maps.js';
import { coordinatesOf, kernelBasis, scoresOf } from './kernel-basis.js';
import { type EffectTest, fitOutcome, testEffect } from './outcome-model.js';
import { type Columns, Part } from './part.js';

export interface InstrumentSettings extends ExposureSettings {
  estimator: 'instrumental' | 'naive';
  outcomeSize?: number;
  penalty?: number;
  subjectGroups: number;
  split: boolean;
  calibration: 'exact' | 'satterthwaite';
}

export interface InstrumentFit extends ExposureMaps {
  /** The outcome rises by the mean, over locations, of this times the image. */
  effect: Float64Array;
  test: EffectTest;
  penalty: number;
  df: number;
  /** By candidate, in its own units. */
  direct: Map<number, number>;
  /** The first stage's F, for the instruments given the direct effects. */
  strength: number;
  paths: Record<'exposure' | 'outcome', number[]>;
}

/** With more candidates than observations, those that go most with the outcome or with the image. */
async function screen(
  part: Part,
  outcome: Float64Array,
  scores: Rows,
  device: Device,
): Promise<number[]> {
  const all = range(part.candidates.length).filter((at) => part.spreads[at] < Infinity);
  const n = part.candidates[0].length;
  if (all.length <= n) return all;
  const [outcomeProducts, ...image] = await using(
    device.dataMatrix(sourceOf(part.candidates)),
    (matrix) => matrix.times([outcome, ...scores].map((values) => part.adjusted(values))),
  );
  const best = (sizes: Float64Array): number[] =>
    all.toSorted((first, second) => sizes[second] - sizes[first]).slice(0, n / Math.log(n));
  const kept = new Set([
    ...best(outcomeProducts.map(Math.abs)),
    ...best(Float64Array.from(transpose(image), (row) => dot(row, row))),
  ]);
  return all.filter((at) => kept.has(at));
}

function firstStageStrength(
  part: Part,
  scores: Rows,
  controls: readonly number[],
  instruments: readonly number[],
): number {
  const span = OrthonormalBasis.of(controls.map((at) => part.candidates[at]));
  const leftOver = (): number =>
    scores.reduce((total, score) => {
      const residuals = part.adjusted(score);
      span.removeFrom(residuals);
      return total + dot(residuals, residuals);
    }, 0);
  const before = leftOver();
  for (const at of instruments) span.add(part.candidates[at]);
  const after = leftOver();
  return (
    ((before - after) / instruments.length / after) *
    (part.candidates[0].length - part.span.rank - span.rank)
  );
}

export async function fitThreeSteps(
  field: WholeField,
  columns: Columns,
  settings: InstrumentSettings,
  context: ModelContext,
): Promise<InstrumentFit> {
  const n = field.rows.length;
  const size = field.domain.size;
  const device = await context.device(200 * n * size);
  const coordinates = coordinatesOf(field);
  const everywhere = Int32Array.from(range(size));
  const basis = await kernelBasis(coordinates, everywhere, settings, device, context.progress);
  const scores = await scoresOf(field.rows, everywhere, basis, device);
  const order = new Random(context.seed).permutation(n);
  const [first, second] = settings.split
    ? [order.slice(0, n >> 1), order.slice(n >> 1)]
    : [order, order];
  const partOf = (rows: readonly number[]): Part => new Part(columns, Int32Array.from(rows).sort());
  const learning = partOf(first);
  const testing = partOf(second);
  const kept = await screen(learning, columns.outcome, scores, device);
  if (kept.length === 0)
    throw new InputError('No candidate varies beyond the covariates. Give others.', 'candidates');

  const groups = range(settings.subjectGroups).map((group) =>
    partOf(first.filter((_, at) => at % settings.subjectGroups === group)),
  );
  const {
    shapes,
    frequencies,
    path: exposurePath,
  } = await fitExposureMaps(
    { rows: field.rows, coordinates, basis, scores },
    groups,
    kept,
    settings,
    device,
    context,
  );

  const isNaive = settings.estimator === 'naive';
  const noInstrument = (cause: string): InputError =>
    new InputError(
      `${cause}, so there is no instrument and no causal effect can be estimated. Give other "candidates", or use "estimator: naive" for the association.`,
      'candidates',
    );
  if (!isNaive && shapes.size === 0) throw noInstrument('No candidate predicts the image');
  const fitted = isNaive
    ? scores
    : multiply(
        await scoresOf([...shapes.values()], everywhere, basis, device),
        [...shapes.keys()].map((at) => columns.candidates[at]),
      );
  const exposure = fitted.map((fittedScores, wave) =>
    testing.adjusted(fittedScores).map((value) => value * Math.sqrt(basis.variances[wave])),
  );
  const outcome = testing.adjusted(columns.outcome);
  const usable = kept.filter((at) => testing.spreads[at] < Infinity);
  const { best, path } = await fitOutcome(
    usable.map((at) => testing.candidates[at]),
    outcome,
    exposure,
    {
      size: settings.outcomeSize && Math.min(settings.outcomeSize, usable.length),
      penalty: settings.penalty,
      most: Math.min(usable.length, second.length / 4),
    },
    context,
  );
  const controls = best.active.map((at) => usable[at]);
  const test = testEffect(
    controls.map((at) => testing.candidates[at]),
    outcome,
    exposure,
    testing.span.rank,
    settings.calibration,
  );
  if (test.rank === 0)
    throw noInstrument('Every candidate that predicts the image also affects the outcome directly');
  const effect = new Float64Array(size);
  basis.functions.forEach((eigenfunction, wave) =>
    addScaled(effect, best.coefficients[wave] * Math.sqrt(basis.variances[wave]), eigenfunction),
  );
  return {
    effect,
    test,
    shapes,
    frequencies,
    penalty: best.penalty,
    df: best.df,
    paths: { exposure: exposurePath, outcome: path },
    direct: new Map(controls.map((at, place) => [at, best.effects[place] / testing.spreads[at]])),
    strength: firstStageStrength(
      testing,
      scores,
      controls,
      [...shapes.keys()].filter((at) => !controls.includes(at)),
    ),
  };
}
