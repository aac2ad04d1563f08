// The functional joint model from start to end: its sizes, its maps, and how far they can be trusted.
import { sourceOf, using } from '../../../../compute/data-matrix.js';
import type { Row } from '../../../../domain/field.js';
import type { Rows } from '../../../../math/matrices.js';
import { mean } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import type { Estimates, JointData } from './image-bases.js';
import type { Subject } from './posterior.js';
import { type Resampled, resampleJoint, type ResamplingSettings } from './resampling.js';
import { chooseSizes, type Trial } from './tuning.js';

export interface JointModelSettings extends ResamplingSettings {
  scoreComponents?: number;
  hazardComponents?: number;
}

export interface JointInput {
  subjects: readonly Subject[];
  /** Centred, and in the order of ./scans.ts. */
  images: readonly Row[];
  /** What each location was divided by. */
  divisors: Float64Array;
  /** Of the score's design and of the hazard's: orthonormal, with the intercept first. */
  bases: Rows[];
}

export interface JointModel extends Resampled {
  /** The chosen one is first. */
  trials: Trial[];
  /** In the images' own units. `total` is the effect on the log hazard, direct and through the score. */
  maps: Record<'score' | 'hazard' | 'total', Float64Array>;
  /** It was taken from the scores before the fit. */
  meanScore: number;
}

/** The covariates' effects on the score and on the hazard, as coefficients of the input's `bases`. */
export function effectsOnBases({ scoreEffects, hazardEffects }: Estimates, bases: Rows[]): Rows {
  const root = Math.sqrt(bases[0][0].length);
  return [scoreEffects, Float64Array.of(0, ...hazardEffects)].map((effects, part) =>
    effects.slice(0, bases[part].length).map((value) => value * root),
  );
}

export async function fitJoint(
  { subjects, images, divisors, bases }: JointInput,
  settings: JointModelSettings,
  context: ModelContext,
): Promise<JointModel> {
  const n = subjects.length;
  const meanScore = mean(subjects.flatMap(({ scores }) => [...scores]));
  const device = await context.device(n * n * divisors.length);
  return using(device.dataMatrix(sourceOf(images)), async (matrix) => {
    const data: JointData = {
      gram: await matrix.gram(),
      subjects: subjects.map((subject) => ({
        ...subject,
        scores: subject.scores.map((score) => score - meanScore),
      })),
      covariates: bases.map((basis, part) =>
        basis.slice(part).map((column) => column.map((value) => value * Math.sqrt(n))),
      ),
    };
    const given = [settings.scoreComponents, settings.hazardComponents];
    const trials = await chooseSizes(data, given, settings, context);
    const [{ sizes, fit }] = trials;
    if (!fit.converged)
      context.warn(
        'The joint model did not converge, so its maps are approximate. Try fewer components, or "random: intercept".',
      );
    const resampled = await resampleJoint(data, sizes, settings, context);
    const [score, hazard] = (await matrix.combine(fit.duals)).map((map) =>
      map.map((value, at) => value / divisors[at]),
    );
    const total = hazard.map((value, at) => value + fit.estimates.association * score[at]);
    return { ...resampled, trials, meanScore, maps: { score, hazard, total } };
  });
}
