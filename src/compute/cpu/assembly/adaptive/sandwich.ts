// The covariance of a smoothed estimate. Neighbours are summed within each subject before squaring.
import { dotFour, multiplySeries, subtractScaled, subtractTwo, VECTOR } from '../lanes';
import { addInformed, clear, entry, factorise, unwhiten, whiten } from './algebra';
import {
  basis,
  columns,
  compared,
  dataOf,
  degree,
  estimateBytes,
  hasSlopes,
  informationOf,
  origins,
  parameters,
  reserve,
  responses,
  rows,
  seriesBytes,
  side,
  subjectCount,
  subjectRows,
} from './model';
import { sumRows } from './row-sums';
import { count, memberAt, members, pooled, sumVectors, weights } from './weights';
import { factorPlain, isPlain, tabulateProducts } from './plain-sandwich';

/** A series for each response. */
export let residuals: usize = 0;
let multipliers: usize = 0;
let fitted: usize = 0;
let addresses: usize = 0;
let slopeWeights: usize = 0;
let shift: usize = 0;
let gap: usize = 0;
let scores: usize = 0;
let spread: usize = 0;

export function reserveSandwich(): void {
  residuals = reserve(seriesBytes * responses);
  fitted = reserve(seriesBytes);
  addresses = reserve(VECTOR * degree * columns);
  slopeWeights = reserve(VECTOR * degree * columns);
  shift = reserve(estimateBytes);
  gap = reserve(estimateBytes);
  scores = reserve(estimateBytes * subjectCount);
  spread = reserve(estimateBytes * parameters);
  tabulateProducts();
}

export function useMultipliers(series: usize): void {
  multipliers = series;
}

/** The weighted sum of the neighbours' flipped residuals. */
export function sumResiduals(): void {
  const list = members,
    target = addresses;
  for (let at: usize = 0, end: usize = 4 * count; at < end; at += 4)
    store<u32>(target + at, inline.always(dataOf(load<u32>(list + at))));
  sumRows(addresses, weights, count, (seriesBytes >> 2) * responses, residuals);
  for (
    let series = residuals;
    series < residuals + seriesBytes * responses;
    series += seriesBytes
  ) {
    multiplySeries(series, multipliers, series, VECTOR * rows);
  }
}

/** Takes them about other estimates, which are at `about` + `stride` × the neighbour. */
export function recentre(about: usize, stride: usize): void {
  if (side == 1 && !hasSlopes) {
    sumVectors(about, stride, shift);
    sumVectors(origins, estimateBytes, gap);
    subtractScaled(shift, f32x4.splat(1), gap, estimateBytes);
  } else {
    clear(shift, parameters);
    for (let index = 0; index < count; index++) {
      const member = memberAt(index);
      const weight = v128.load(weights + VECTOR * index);
      for (let at: usize = 0; at < estimateBytes; at += VECTOR) {
        v128.store(
          gap + at,
          f32x4.sub(
            v128.load(about + stride * member + at),
            v128.load(origins + estimateBytes * member + at),
          ),
        );
      }
      if (!hasSlopes) addInformed(shift, weight, informationOf(member), gap);
      for (let column = 0; hasSlopes && column < columns; column++) {
        const place = index * columns + column;
        store<u32>(addresses + 4 * place, dataOf(member) + (seriesBytes >> 2) * (column + 1));
        v128.store(
          slopeWeights + VECTOR * place,
          f32x4.mul(weight, v128.load(gap + VECTOR * column)),
        );
      }
    }
  }
  if (hasSlopes) {
    sumRows(addresses, slopeWeights, count * columns, seriesBytes >> 2, fitted);
    subtractScaled(residuals, f32x4.splat(1), fitted, VECTOR * rows);
    return;
  }
  for (let response = 0; response < responses; response++) {
    for (let column = 0; column < columns; column += 2) {
      const first = shift + VECTOR * (column * responses + response);
      const hasSecond = column + 1 < columns;
      const own = basis + seriesBytes * column;
      subtractTwo(
        residuals + seriesBytes * response,
        v128.load(first),
        own,
        hasSecond ? v128.load(first + VECTOR * responses) : f32x4.splat(0),
        hasSecond ? own + seriesBytes : own,
        VECTOR * rows,
      );
    }
  }
}

function sumBySubject(series: usize, column: usize, target: usize): void {
  if (subjectCount == rows) {
    multiplySeries(series, column, target, VECTOR * rows);
    return;
  }
  let sum = f32x4.splat(0);
  for (let at: usize = 0, own = subjectRows; at < VECTOR * rows; at += VECTOR, own += 8) {
    sum = f32x4.add(
      v128.and(sum, v128.load32_splat(own, 4)),
      f32x4.mul(v128.load(series + at), v128.load(column + at)),
    );
    v128.store(target + load<u32>(own), sum);
  }
}

/** From the residuals, and the pooled information. Writes the factor that `factors` describes. */
export function factorCovariance(target: usize): void {
  if (isPlain) {
    factorPlain(residuals, v128.load(pooled), compared, target);
    return;
  }
  const scoreBytes = VECTOR * subjectCount;
  for (let row = 0; row < parameters; row++) {
    sumBySubject(
      residuals + seriesBytes * (row % responses),
      basis + seriesBytes * (row / responses),
      scores + scoreBytes * row,
    );
    for (let column = 0; column <= row; column += 4) {
      dotFour(
        scores + scoreBytes * row,
        scores + scoreBytes * column,
        scoreBytes,
        row + 1 - column,
        scoreBytes,
        gap + VECTOR * column,
      );
    }
    for (let column = 0; column <= row; column++) {
      const product = v128.load(gap + VECTOR * column);
      v128.store(spread + estimateBytes * row + VECTOR * column, product);
      v128.store(spread + estimateBytes * column + VECTOR * row, product);
    }
  }
  for (let own = spread; own < spread + estimateBytes * parameters; own += estimateBytes) {
    whiten(pooled, own);
    unwhiten(pooled, own);
  }
  const last = parameters - 1;
  for (let row = 0; row < compared; row++) {
    for (let at = 0; at < parameters; at++)
      v128.store(gap + VECTOR * at, v128.load(spread + estimateBytes * at + VECTOR * (last - row)));
    whiten(pooled, gap);
    unwhiten(pooled, gap);
    for (let column = 0; column <= row; column++)
      v128.store(entry(target, row, column), v128.load(gap + VECTOR * (last - column)));
  }
  factorise(target, compared);
}
