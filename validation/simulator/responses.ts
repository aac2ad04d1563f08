// The designs of the papers on instruments, hidden factors and smooth coefficient maps.
import { type Rows, transpose } from '../../src/math/matrices.js';
import type { Random } from '../../src/math/probability/random.js';
import { addScaled, dot, mean, range } from '../../src/math/vectors.js';
import { normals } from './prediction/predictors.js';

const TIMES = Float64Array.from(range(100), (at) => at / 99);
export const INSTRUMENT_SHAPES = [
  (t: number) => 2 * t * t,
  (t: number) => 3 * Math.cos((Math.PI * t) / 2),
  (t: number) => Math.SQRT1_2 * Math.sin((Math.PI * t) / 2),
  (t: number) => Math.exp(-t),
  (t: number) => 2 + t,
].map((shape) => TIMES.map(shape));
export const DIRECT_EFFECTS = [7, 0, 0, 0, 0, 5.5, 4, 3.5, 5, 4.5];
export const CAUSAL_EFFECT = TIMES.map((t) => Math.exp(-t));

export interface CausalDesign {
  n?: number;
  candidates?: number;
  confounding: number;
  /** Multiples of the paper's effect, and of its instruments' maps. */
  effect?: number;
  strength?: number;
}

interface CausalTruth {
  shapes: Rows;
  modes: Rows;
  effect: Float64Array;
  direct: number[];
}

const CURVES: CausalTruth = {
  shapes: INSTRUMENT_SHAPES,
  modes: [Math.cos, Math.sin].map((wave) => TIMES.map((t) => Math.SQRT2 * wave(Math.PI * t))),
  effect: CAUSAL_EFFECT,
  direct: DIRECT_EFFECTS,
};

export const SHEET_SHAPE = [100, 150];
const onSheet = (valueAt: (s: number, t: number) => number): Float64Array =>
  Float64Array.from(range(15_000), (at) => valueAt((at % 100) / 99, Math.floor(at / 100) / 149));
/** Li et al.'s example 2. */
export const sheetTruth = (): CausalTruth => ({
  shapes: [
    onSheet((s, t) => 2 * (s * s + t * t)),
    onSheet((s, t) => 3 * Math.cos((Math.PI * s) / 2) * Math.cos((Math.PI * t) / 2)),
    onSheet(
      (s, t) => Math.SQRT1_2 * (Math.sin((Math.PI * s) / 2) + 3 * Math.sin(1.5 * Math.PI * t)),
    ),
    onSheet((s, t) => Math.exp(t - s)),
    onSheet((s, t) => 2 + s + t),
  ],
  modes: [
    onSheet((s) => 1.588 * Math.sin(Math.PI * s)),
    onSheet((_, t) => 2.157 * (Math.cos(Math.PI * t) - 0.039)),
  ],
  effect: onSheet((s, t) => Math.exp(t - s)),
  direct: DIRECT_EFFECTS.with(0, 2),
});

/** By default Li et al.'s example 1, with the functions that give their Table 1. */
export function causalStudy(
  { n = 200, candidates = 20, confounding, effect = 1, strength = 1 }: CausalDesign,
  random: Random,
  truth = CURVES,
): { tracts: { curve: { metrics: { z: Rows } } }; covariates: Record<string, Float64Array> } {
  const subjects = range(n).map(() => {
    const x = normals(candidates, random);
    for (let at = 1; at < candidates; at++) x[at] = 0.3 * x[at - 1] + Math.sqrt(0.91) * x[at];
    const [first, second, own] = normals(3, random);
    const z = new Float64Array(truth.effect.length);
    [first, 0.8 * second].forEach((score, at) => addScaled(z, score, truth.modes[at]));
    truth.shapes.forEach((shape, at) => addScaled(z, strength * x[at], shape));
    const error = confounding * (first + second) + Math.sqrt(1 - 2 * confounding ** 2) * own;
    return {
      x,
      z,
      y: truth.direct.reduce(
        (sum, slope, l) => sum + slope * x[l],
        error + (effect * dot(z, truth.effect)) / z.length,
      ),
    };
  });
  const columns = transpose(subjects.map(({ x }) => x)).map((column, at) => [
    `rs${at + 1}`,
    column,
  ]);
  return {
    tracts: { curve: { metrics: { z: subjects.map(({ z }) => z) } } },
    covariates: { ...Object.fromEntries(columns), y: Float64Array.from(subjects, ({ y }) => y) },
  };
}

export interface HiddenDesign {
  n?: number;
  size?: number;
  correlation: number;
  /** As shares: of the locations that have an effect, and of those that the factor reaches too. */
  affected: number;
  overlap: number;
  /** The noise's correlation between neighbours. */
  smoothness?: number;
}

export function hiddenStudy(
  { n = 100, size = 5000, correlation, affected, overlap, smoothness = 0 }: HiddenDesign,
  random: Random,
): { images: Rows; covariates: Record<'x' | 'z', Float64Array>; truth: Float64Array } {
  const x = normals(n, random);
  const z = x.map(
    (value) => correlation * value + Math.sqrt(1 - correlation ** 2) * random.normal(),
  );
  const start = size * affected * (1 - overlap);
  const truth = normals(size, random).fill(0, size * affected);
  const loadings = normals(size, random)
    .fill(0, 0, start)
    .fill(0, start + 0.4 * size);
  const images = range(n).map((row) => {
    let noise = random.normal();
    return truth.map(
      (effect, at) =>
        effect * x[row] +
        loadings[at] * z[row] +
        (noise = smoothness * noise + Math.sqrt(1 - smoothness ** 2) * random.normal()),
    );
  });
  return { images, covariates: { x, z }, truth };
}

const WIDTH = 95;
const HEIGHT = 79;
const PLACES = range(WIDTH * HEIGHT).map((at) => [
  ((at % WIDTH) + 1) / WIDTH,
  (Math.floor(at / WIDTH) + 1) / HEIGHT,
]);
/** An oval of about the paper's 3,476 pixels, with a notch. */
export const SLICE = {
  shape: [WIDTH, HEIGHT],
  mask: Uint8Array.from(PLACES, ([x, y]) =>
    Number(
      Math.hypot((x - 0.5) / 0.4, (y - 0.5) / 0.385) < 1 &&
        !(x > 0.72 && Math.abs(y - 0.5) < 0.055),
    ),
  ),
};
const squared = ([x, y]: number[]): number => (x - 0.5) ** 2 + (y - 0.5) ** 2;
export const TRUE_MAPS = [
  (place: number[]) => 5 * squared(place),
  ([x, y]: number[]) => 1.5 * (y ** 3 - x ** 3),
  (place: number[]) => 2 - 2 * Math.exp(-8 * squared(place)),
].map((map) => Float64Array.from(PLACES, map));
const MODES = [
  ([x]: number[]) => 1.488 * (Math.sin(Math.PI * x) - 1.5),
  ([, y]: number[]) => 1.939 * Math.cos(2 * Math.PI * y),
].map((mode) => PLACES.map(mode));

/** Yu et al.'s example 2, with a third covariate that has no effect. */
export function sliceStudy(
  n: number,
  variances: number[],
  random: Random,
): typeof SLICE & { images: Rows; covariates: Record<string, Float64Array> } {
  const [first, own, idle] = range(3).map(() => normals(n, random));
  const [x1, x2] = [first, first.map((value, at) => 0.5 * value + Math.sqrt(0.75) * own[at])].map(
    (column) => column.map((value) => Math.max(-3, Math.min(3, value))),
  );
  const images = range(n).map((row) => {
    const [a, b] = variances.map((variance) => Math.sqrt(variance) * random.normal());
    return TRUE_MAPS[0].map(
      (level, at) =>
        SLICE.mask[at] &&
        level +
          x1[row] * TRUE_MAPS[1][at] +
          x2[row] * TRUE_MAPS[2][at] +
          a * MODES[0][at] +
          b * MODES[1][at] +
          random.normal(),
    );
  });
  return { ...SLICE, images, covariates: { x1, x2, idle } };
}

/** Over the values that are there. */
export function meanSquaredGap(estimate: ArrayLike<number>, truth: ArrayLike<number>): number {
  return mean(
    Array.from(estimate, (value, at) => (value - truth[at]) ** 2).filter(
      (gap) => !Number.isNaN(gap),
    ),
  );
}
