// Score and Wald tests, each as subjects' terms in a sum, whose signs can be flipped.
import { logUpperF } from '../../../math/distributions.js';
import { solveGeneral } from '../../../math/elimination.js';
import { innerProducts, type Rows, transpose } from '../../../math/matrices.js';
import { OrthonormalBasis } from '../../../math/orthonormal-basis.js';
import { dot, pickFrom, positionsByLabel, range, sum } from '../../../math/vectors.js';
import { combine, type Vector } from '../spaces/manifold.js';
import type { Estimate } from './estimate.js';
import type { IntrinsicRegression } from './regression.js';

export interface Terms {
  /** [tested parameter][subject], and the sum that they are the spread of. */
  terms: Rows;
  total: Vector;
}

export interface WhiteTest {
  statistic: number;
  logP: number;
  /** Orthonormal. A flip's statistic is the sum of their squared products with its signs. */
  terms: Rows;
}

/** With the `tested` blocks held at 0. Its residuals come back too. */
export function scoreTerms(
  model: IntrinsicRegression,
  tested: readonly number[],
): Terms & { converged: boolean; parameters: Vector } {
  const [free, parameters, { dimension }] = [
    range(model.blocks).filter((block) => !tested.includes(block)),
    new Float64Array(model.size),
    model.link,
  ];
  const converged = model.fit(parameters, free);
  const { scores, bread } = model.equations(parameters);
  const [held, others] = [tested, free].map((blocks) =>
    Int32Array.from(
      blocks.flatMap((block) => range(dimension).map((at) => block * dimension + at)),
    ),
  );
  const among = (rows: Int32Array): Rows => Array.from(rows, (row) => pickFrom(bread[row], others));
  const taken = innerProducts(
    solveGeneral(transpose(among(others)), among(held)),
    scores.map((own) => pickFrom(own, others)),
  );
  const terms = taken.map((own, at) =>
    own.map((part, subject) => scores[subject][held[at]] - part),
  );
  // A subject's residuals are too small by what the fit took from them.
  const span = OrthonormalBasis.of(model.columns().filter((_, block) => free.includes(block)));
  const stretches = positionsByLabel(model.design.subjects).map((rows) => {
    let leverage = 0;
    for (let at = 0; at < span.rank; at++)
      leverage += rows.reduce((total, row) => total + span.vectors[at][row], 0) ** 2 / rows.length;
    return 1 / Math.sqrt(Math.max(1 - leverage, 1e-6));
  });
  return {
    converged,
    parameters,
    total: Float64Array.from(terms, sum),
    terms: terms.map((own) => own.map((value, subject) => value * stretches[subject])),
  };
}

/** @param weights Rows of weights on the blocks. */
export function waldTerms(
  model: IntrinsicRegression,
  { parameters, influences }: Estimate,
  weights: readonly (readonly number[])[],
): Terms {
  const contrasted = (own: Vector): Vector =>
    Float64Array.from(
      weights.flatMap((row) => [
        ...combine(
          row,
          range(model.blocks).map((block) => model.blockOf(own, block)),
        ),
      ]),
    );
  return { total: contrasted(parameters), terms: transpose(influences.map(contrasted)) };
}

/**
 * Undefined if the terms are singular. A score's p is that of the beta law with its flips' mean and
 * variance; Wald's is chi-squared.
 */
export function whiten({ terms, total }: Terms, test: 'score' | 'wald'): WhiteTest | undefined {
  const [span, white] = [new OrthonormalBasis(), new Float64Array(total.length)];
  for (const [at, own] of terms.entries()) {
    const length = span.add(own);
    if (!(length > 0)) return undefined;
    white[at] =
      range(at).reduce(
        (left, before) => left - dot(own, span.vectors[before]) * white[before],
        total[at],
      ) / length;
  }
  const [statistic, rank, count] = [dot(white, white), terms.length, terms[0].length];
  if (test === 'wald')
    return { statistic, terms: span.vectors, logP: logUpperF(statistic / rank, rank, Infinity) };
  const leverages = terms[0].map((_, subject) =>
    span.vectors.reduce((squares, own) => squares + own[subject] ** 2, 0),
  );
  const size = (rank * (count - rank)) / (2 * (rank - dot(leverages, leverages))) - 1;
  const ratio = (statistic / Math.max(count - statistic, 1e-3 * count)) * ((count - rank) / rank);
  if (!(size > 0 && size < Infinity)) return undefined;
  return {
    statistic,
    terms: span.vectors,
    logP: logUpperF(ratio, (2 * size * rank) / count, (2 * size * (count - rank)) / count),
  };
}
