// The test of a contrast by the summed squares of vectors, such as residual tangents.
import type { Cell } from '../../../io/table.js';
import { OrthonormalBasis } from '../../../math/linear/orthonormal-basis.js';
import { type Rows, transpose } from '../../../math/matrices.js';
import { dot, labelDistinct, mean, norm, plus, standardDeviation } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import type { IntrinsicTest, IntrinsicDesign } from '../../../stats/manifolds/design.js';
import { Shuffler } from '../../../stats/resampling/shuffler.js';
import { permuteTrace } from '../../../stats/resampling/trace-test.js';
import { subjectFlips } from './study.js';

export interface TraceVerdict extends Record<string, Cell> {
  contrast: string;
  shuffle: string;
  stat: number;
  share: number;
  p: number;
}

/** Whether the residuals are larger where the tested columns weigh most, by a one-sided t above 1.5. */
function isUneven(responses: Rows, nuisance: Rows, tested: Rows): boolean {
  const span = OrthonormalBasis.of([...nuisance, ...tested]);
  const parts = transpose(responses);
  for (const part of parts) span.removeFrom(part);
  const [squares, leverages] = [parts, span.vectors.slice(nuisance.length, span.rank)].map(
    (block) => Float64Array.from(transpose(block), (row) => dot(row, row)),
  );
  if (standardDeviation(leverages) < 1e-6 * mean(leverages)) return false;
  const [first, second] = [squares, leverages].map((series) =>
    plus(
      series,
      -mean(series),
      series.map(() => 1),
    ),
  );
  const correlation = dot(first, second) / norm(first) / norm(second);
  return correlation * Math.sqrt((responses.length - 2) / (1 - correlation ** 2)) > 1.5;
}

export async function traceTest(
  responses: Rows,
  { name, weights, covariates }: IntrinsicTest,
  design: IntrinsicDesign,
  options: { subject?: string; shuffle: 'auto' | 'permute' | 'flip'; resamples: number },
  context: ModelContext,
): Promise<TraceVerdict> {
  const { seed } = context;
  const columns = [new Float64Array(responses.length).fill(1), ...transpose(covariates)];
  const { subject, shuffle, resamples } = options;
  const nuisance = columns.slice(0, -weights.length);
  const tested = columns.slice(-weights.length);
  const flips =
    subject !== undefined ||
    shuffle === 'flip' ||
    (shuffle === 'auto' && isUneven(responses, nuisance, tested));
  const shuffler =
    flips || resamples === 0
      ? subjectFlips(design, resamples, seed)
      : new Shuffler({ kind: 'permute' }, labelDistinct(covariates.map(String)), resamples, seed);
  const { ratio, share, p } = await permuteTrace(
    context,
    responses,
    [nuisance, tested],
    shuffler,
    flips ? design.subjects : undefined,
  );
  return { contrast: name, shuffle: flips ? 'flip' : 'permute', stat: ratio, share, p };
}
