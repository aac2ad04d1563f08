// Splits the fibres of one pair of regions into bundles, by a sparse dictionary for each (Kumar et al. 2019).
import { kMeans } from '../../../../math/k-means.js';
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import {
  centreOf,
  innerProducts,
  multiplyVector,
  type Rows,
  transpose,
  zeros,
} from '../../../../math/matrices.js';
import { Lasso } from '../../../../math/optimise/lasso.js';
import {
  addScaled,
  dot,
  labelDistinct,
  mean,
  argmin,
  positionsByLabel,
  range,
  scale,
  sum,
} from '../../../../math/vectors.js';

export interface SplitSettings {
  maxBundles: number;
  dictionarySize: number;
  dictionaryPenalty: number;
}

const DEGREE = 5;
const ROUNDS = 3;
const FEWEST = 10;
/** In standard deviations within bundles. Halving one normal cloud gives 2.7, and an even one 3.5. */
const LEAST_GAP = 4;

/** Cosine coefficients of x, y and z: centred, of unit mean square, and with a 1 that tells opposite offsets apart. */
function featuresOf(fibres: readonly Rows[]): Rows {
  const { length } = fibres[0];
  const waves = range(DEGREE + 1).map((wave) =>
    Float64Array.from(
      range(length),
      (at) => (wave ? Math.SQRT2 : 1) * Math.cos((Math.PI * wave * (at + 0.5)) / length),
    ),
  );
  const columns = transpose(
    fibres.map((points) =>
      innerProducts(transpose(points), waves).flatMap((projections) => [...projections]),
    ),
  ).map((column) => {
    const centre = mean(column);
    return column.map((value) => value - centre);
  });
  const size = Math.sqrt(sum(columns.map((column) => dot(column, column))) / fibres.length) || 1;
  return transpose([
    ...columns.map((column) => column.map((value) => value / size)),
    new Float64Array(fibres.length).fill(1),
  ]);
}

const squaredGap = (first: Float64Array, second: Float64Array): number =>
  dot(first, first) - 2 * dot(first, second) + dot(second, second);
const groupsOf = (features: Rows, labels: readonly number[]): Rows[] =>
  positionsByLabel(labels).map((members) => members.map((at) => features[at]));
const scatterOf = (rows: Rows, centre = centreOf(rows)): number =>
  sum(rows.map((row) => squaredGap(row, centre)));

/** k-means, after the widest group is halved along its main axis. */
function oneMore(features: Rows, before: readonly number[]): number[] {
  const groups = groupsOf(features, before);
  const widest = argmin(groups.map((rows) => -scatterOf(rows)));
  const centre = centreOf(groups[widest]);
  const [axis] = eigendecomposition(
    innerProducts(
      transpose(groups[widest].map((row) => row.map((value, at) => value - centre[at]))),
    ),
    () => 1,
  ).vectors;
  const labels = labelDistinct(
    before.map((label, at) =>
      label === widest && dot(features[at], axis) > dot(centre, axis) ? -1 : label,
    ),
  );
  return kMeans(features, groupsOf(features, labels).map(centreOf));
}

/** Gives each fibre's penalised error under a dictionary that is learnt from `members`. */
function dictionaryErrors(
  features: Rows,
  members: Rows,
  { dictionarySize: count, dictionaryPenalty }: SplitSettings,
): number[] {
  const atoms = eigendecomposition(innerProducts(transpose(members)), () => count).vectors;
  const weights = new Float64Array(count).fill(dictionaryPenalty);
  const encode = (rows: Rows): Rows => {
    const lasso = new Lasso(innerProducts(atoms));
    const codes = zeros(rows.length, count);
    innerProducts(rows, atoms).forEach(
      (products, at) => (lasso.solve(products, weights), codes[at].set(lasso.coefficients)),
    );
    return codes;
  };
  for (let round = 0; round < ROUNDS; round++) {
    const codes = transpose(encode(members));
    const uses = innerProducts(codes);
    const aims = innerProducts(codes, transpose(members));
    aims.forEach((aim, at) => {
      atoms.forEach((other, to) => addScaled(aim, to === at ? 0 : -uses[at][to], other));
      if (uses[at][at] > 0) scale((atoms[at] = aim), 1 / Math.sqrt(dot(aim, aim)));
    });
  }
  const byFeature = transpose(atoms);
  return encode(features).map(
    (code, at) =>
      squaredGap(features[at], multiplyVector(byFeature, code)) / 2 +
      dictionaryPenalty * sum(code.map(Math.abs)),
  );
}

function areApart(first: Rows, second: Rows): boolean {
  const [from, to] = [first, second].map(centreOf);
  const axis = to.map((value, at) => value - from[at]);
  const squares = sum(
    [
      first.map((row) => (dot(row, axis) - dot(from, axis)) ** 2),
      second.map((row) => (dot(row, axis) - dot(to, axis)) ** 2),
    ].flat(),
  );
  return dot(axis, axis) > LEAST_GAP * Math.sqrt(squares / (first.length + second.length));
}

/** Each bundle's fibres, largest first. Calinski and Harabasz's index chooses among splits whose bundles all lie apart. */
export function splitFibres(fibres: readonly Rows[], settings: SplitSettings): number[][] {
  const features = featuresOf(fibres);
  let labels = features.map(() => 0);
  let best = [range(fibres.length)];
  let most = 0;
  for (let turn = 1; turn < settings.maxBundles; turn++) {
    labels = oneMore(features, labels);
    const errors = groupsOf(features, labels).map((members) =>
      dictionaryErrors(features, members, settings),
    );
    const refined = labelDistinct(transpose(errors).map(argmin));
    const groups = groupsOf(features, refined);
    if (
      groups.length < 2 ||
      !groups.every(
        (group, at) =>
          group.length >= FEWEST && groups.slice(0, at).every((other) => areApart(group, other)),
      )
    )
      continue;
    const within = sum(groups.map((rows) => scatterOf(rows)));
    const index =
      ((scatterOf(features) - within) * (fibres.length - groups.length)) /
      (groups.length - 1) /
      within;
    if (index > most) [best, most] = [positionsByLabel(refined), index];
  }
  return best.sort((first, second) => second.length - first.length);
}
