// Directions of white scores along which the outcome varies, in mean or spread (Li and Wang 2007).
import { eigendecomposition } from '../../../../../math/linear/eigendecomposition.js';
import { innerProducts, type Rows, transpose, zeros } from '../../../../../math/matrices.js';
import {
  addScaled,
  labelDistinct,
  mean,
  positionsByLabel,
  quantile,
  range,
} from '../../../../../math/vectors.js';

const SLICES = 5;

export function leadingDirections(scores: Rows, outcome: Float64Array, count: number): Rows {
  const cuts = range(SLICES - 1).map((at) => quantile(outcome, (at + 1) / SLICES));
  const sliceOf = (value: number): number =>
    cuts.reduce((slice, cut) => slice + Number(value > cut), 0);
  const slices = positionsByLabel(
    labelDistinct(new Set(outcome).size <= SLICES ? [...outcome] : Array.from(outcome, sliceOf)),
  );
  const size = scores[0].length;
  const [total, between] = range(2).map(() => zeros(size, size));
  for (const members of slices) {
    const columns = transpose(members.map((subject) => scores[subject]));
    const share = members.length / scores.length;
    const centre = Float64Array.from(columns, mean);
    const excess = innerProducts(columns).map((row, at) =>
      row.map((value, to) => value / members.length - Number(at === to)),
    );
    innerProducts(excess).forEach((row, at) => addScaled(total[at], share, row));
    between.forEach((row, at) => addScaled(row, share * centre[at], centre));
  }
  const trace = between.reduce((total, row, at) => total + row[at], 0);
  innerProducts(between).forEach((row, at) => {
    addScaled(total[at], 1, row);
    addScaled(total[at], trace, between[at]);
  });
  return eigendecomposition(total, () => count).vectors;
}
