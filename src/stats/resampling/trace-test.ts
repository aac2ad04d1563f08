// Freedman and Lane's test of a response with many parts, by the ratio of their summed squares.
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import { innerProducts, type Rows, transpose, zeros } from '../../math/matrices.js';
import { dot, range, sum } from '../../math/vectors.js';
import type { ModelContext } from '../context.js';
import { mapItems } from '../tasks/map.js';
import type { Shuffler } from './shuffler.js';

export interface TraceTest {
  /** The tested terms' share of what the nuisance leaves; and that as an F ratio, on these degrees of freedom for each part. */
  share: number;
  ratio: number;
  df: [number, number];
  p: number;
}

/** An item is a block of so many, because a product's rounding depends on its place in the block. */
const SHUFFLES_AT_ONCE = 64;

/** How many items `permuteTrace` has, and so the most shards that it can keep busy. */
export const tracePieces = (shuffles: number): number => Math.ceil(shuffles / SHUFFLES_AT_ONCE);

/**
 * @param responses [observation][part].
 * @param subjects Given, the shuffler flips these and not the observations.
 */
export async function permuteTrace(
  context: ModelContext,
  responses: Rows,
  [nuisance, tested]: readonly Rows[],
  shuffler?: Shuffler,
  subjects?: readonly number[],
): Promise<TraceTest> {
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
  const moved: Rows = zeros(SHUFFLES_AT_ONCE * rank, n);
  const sharesOfBlock = (block: number): number[] => {
    const start = block * SHUFFLES_AT_ONCE;
    const batch = range(Math.min(SHUFFLES_AT_ONCE, count - start));
    for (const at of batch) {
      const shuffle = shuffler?.at(start + at);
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
    return batch.map(
      (at) =>
        sum(squares.slice(at * rank + held, (at + 1) * rank)) /
        (total - sum(squares.slice(at * rank, at * rank + held))),
    );
  };
  const key = shuffler?.scheme.kind === 'flip' ? 'Flipping signs' : 'Permuting';
  const shares = shuffler
    ? (await mapItems(context, { key, count: tracePieces(count) }, sharesOfBlock)).flat()
    : sharesOfBlock(0);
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
