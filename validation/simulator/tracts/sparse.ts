// Curves that each subject has at a few positions only.
import type { ProfileArrays } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { range } from '../../../src/math/vectors.js';

type Tract = ProfileArrays['tracts'][string];

/** Lays each subject's values on the positions of all. */
export function sparseTract(times: readonly number[][], values: readonly number[][]): Tract {
  const positions = [...new Set([0, 1, ...times.flat()])].sort((first, second) => first - second);
  const places = new Map(positions.map((position, place) => [position, place]));
  const fa = times.map((own, subject) => {
    const profile = new Float64Array(positions.length).fill(NaN);
    own.forEach((time, at) => (profile[places.get(time)!] = values[subject][at]));
    return profile;
  });
  return { positions, metrics: { fa } };
}

/** The intercept's and the two covariates', in Cai, Xue, Pu and Yan (2020). */
export const PAPER_CURVES = [
  (time: number): number => time ** 2,
  (time: number): number => 1 - 3 * (time - 0.5) ** 2,
  (time: number): number => 4 * time * (time - 1),
];

export interface PaperStudy {
  arrays: ProfileArrays;
  deviationOf(subject: number, time: number): number;
}

/**
 * Their examples 4 and 5. A third covariate, `idle`, has no effect.
 * @param points How many uniform times each subject has; or twelve scheduled ones, a fifth of them missed.
 */
export function paperCurves(
  subjects: number,
  points: number | 'scheduled',
  seed: number,
): PaperStudy {
  const random = new Random(seed, 2020);
  const x1 = range(subjects).map(() => random.normal());
  const x2 = x1.map((value) => 0.1 * value + Math.sqrt(0.99) * random.normal());
  const idle = x1.map((value) => (value + random.normal()) / Math.SQRT2);
  const scores = x1.map(() => [random.normal(), 0.5 * random.normal()]);
  const deviationOf = (subject: number, time: number): number =>
    Math.SQRT2 *
    (scores[subject][0] * Math.sin(2 * Math.PI * time) +
      scores[subject][1] * Math.cos(2 * Math.PI * time));
  const times = x1.map(() =>
    (points === 'scheduled'
      ? range(12).flatMap((visit) =>
          visit > 0 && random.uniform() < 0.2 ? [] : (visit + random.uniform()) / 12,
        )
      : range(points).map(() => random.uniform())
    ).map((time) => Number(time.toFixed(3))),
  );
  const values = times.map((own, subject) =>
    own.map((time) => {
      const [level, first, second] = PAPER_CURVES.map((curve) => curve(time));
      return (
        level +
        first * x1[subject] +
        second * x2[subject] +
        deviationOf(subject, time) +
        0.3 * random.normal()
      );
    }),
  );
  return {
    arrays: { tracts: { tract: sparseTract(times, values) }, covariates: { x1, x2, idle } },
    deviationOf,
  };
}

/** Keeps `count` of each profile's nodes, at random. */
export function thinProfiles(
  profiles: readonly ArrayLike<number>[],
  count: number,
  random: Random,
): Float64Array[] {
  return profiles.map((profile) => {
    const thin = new Float64Array(profile.length).fill(NaN);
    for (const node of random.permutation(profile.length).slice(0, count))
      thin[node] = profile[node];
    return thin;
  });
}
