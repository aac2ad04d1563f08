// Freedman and Lane's test of a response with many parts, by the ratio of their summed squares.
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import { innerProducts, type Rows, transpose, zeros } from '../../math/matrices.js';
import { dot, range, sum } from '../../math/vectors.js';
import type { Shuffler } from './shuffler.js';

export interface TraceTest {
  /** The tested terms' share of what the nuisance leaves; and that as an F ratio, on these degrees of freedom for each part. */
  share: number;
  ratio: number;
  df: [number, number];
  p: number;
}

const SHUFFLES_AT_ONCE = 64;

/**
 * @param responses [observation][part].
 * @param subjects Given, the shuffler flips these and not the observations.
 */
export function permuteTrace(
  responses: Rows,
  [nuisance, tested]: readonly Rows[],
  shuffler?: Shuffler,
  subjects?: readonly number[],
): TraceTest {
  const span = OrthonormalBasis.of(nuisance);
  const n = responses.length;
  const held = span.rank;
  const parts = transpose(responses);
  const before = sum(parts.map((part) => dot(part, part)));
  for (const part of parts) span.removeFrom(part);
  for (const column of tested) span.add(column);
  const { rank, vectors } = span;
  const total = sum(parts.map((part) => dot(part, part)));
  const count = shuffler?.count ?? 1;
  const shares: number[] = [];
  const moved: Rows = zeros(SHUFFLES_AT_ONCE * rank, n);
  while (shares.length < count) {
    const batch = range(Math.min(SHUFFLES_AT_ONCE, count - shares.length));
    for (const at of batch) {
      const shuffle = shuffler?.at(shares.length + at);
      for (let column = 0; column < rank; column++) {
        const target = moved[at * rank + column];
        const source = vectors[column];
        for (let row = 0; row < n; row++)
          target[shuffle && !subjects ? shuffle.order[row] : row] =
            source[row] * (shuffle?.signs[subjects?.[row] ?? row] ?? 1);
      }
    }
    const squares = innerProducts(moved.slice(0, batch.length * rank), parts).map((projections) =>
      dot(projections, projections),
    );
    for (const at of batch)
      shares.push(
        sum(squares.slice(at * rank + held, (at + 1) * rank)) /
          (total - sum(squares.slice(at * rank, at * rank + held))),
      );
  }
  const df: TraceTest['df'] = [rank - held, n - rank];
  // What the nuisance leaves may be only rounding.
  const isFlat = !(total > 1e-20 * before + 1e-24);
  const share = isFlat ? 0 : shares[0];
  return {
    share,
    df,
    ratio: ((share / (1 - share)) * df[1]) / df[0],
    p: !shuffler
      ? NaN
      : isFlat
        ? 1
        : shares.filter((permuted) => !(permuted < share * (1 - 1e-9))).length / count,
  };
}
