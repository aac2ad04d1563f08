// Score and Wald tests, each as subjects' terms in a sum, whose signs can be flipped.
import { solveGeneral } from '../../../../math/linear/elimination.js';
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import { combine, innerProducts, type Rows, transpose, zeros } from '../../../../math/matrices.js';
import { logUpperF } from '../../../../math/probability/distributions.js';
import {
  dot,
  mean,
  pickFrom,
  positionsByLabel,
  range,
  sum,
  type Vector,
} from '../../../../math/vectors.js';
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

/**
 * What a fit that weighs by each observation's variance would add to this one, and that fit's span. Where a
 * small group varies more, the plain fit follows it, and the terms' spread would shrink just when their sum is large.
 */
function reweighed(
  model: IntrinsicRegression,
  parameters: Vector,
  free: readonly number[],
): { offsets: Rows; span: OrthonormalBasis } {
  const columns = model.columns();
  const parts = zeros(model.link.dimension, model.design.subjects.length);
  model.forEach(parameters, 0, ({ residual }, _, row) =>
    residual.forEach((value, at) => (parts[at][row] = value)),
  );
  const whole = OrthonormalBasis.of(columns);
  const squares = new Float64Array(parts[0].length);
  for (const component of parts)
    whole
      .projectionOf(component)
      .forEach((fit, row) => (squares[row] += (component[row] - fit) ** 2));
  const floor = mean(squares) / 10 || 1;
  const roots = whole
    .projectionOf(squares.map((square) => Math.log(square + floor)))
    .map((logVariance) => Math.exp(-logVariance / 2));
  const weighed = (values: Vector): Vector => values.map((value, row) => value * roots[row]);
  const span = OrthonormalBasis.of(free.map((block) => weighed(columns[block])));
  return {
    span,
    offsets: parts.map((component) =>
      span.projectionOf(weighed(component)).map((fit, row) => fit / roots[row]),
    ),
  };
}

/** With the `tested` blocks held at 0. */
export function scoreTerms(
  model: IntrinsicRegression,
  tested: readonly number[],
): Terms & { converged: boolean; parameters: Vector } {
  const free = range(model.blocks).filter((block) => !tested.includes(block));
  const parameters = new Float64Array(model.size);
  const { dimension } = model.link;
  const converged = model.fit(parameters, free);
  const { offsets, span } = reweighed(model, parameters, free);
  const { scores, bread } = model.equations(parameters, undefined, 2, offsets);
  const [held, others] = [tested, free].map((blocks) =>
    Int32Array.from(
      blocks.flatMap((block) => range(dimension).map((at) => block * dimension + at)),
    ),
  );
  const among = (rows: Int32Array): Rows => Array.from(rows, (row) => pickFrom(bread[row], others));
  const taken = innerProducts(
    solveGeneral(transpose(among(others)), among(held)),
    scores.map((score) => pickFrom(score, others)),
  );
  const terms = taken.map((nuisancePart, at) =>
    nuisancePart.map((part, subject) => scores[subject][held[at]] - part),
  );
  // A subject's residuals are too small by what the fit took from them.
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
    terms: terms.map((term) => term.map((value, subject) => value * stretches[subject])),
  };
}

/** @param weights Rows of weights on the blocks. */
export function waldTerms(
  model: IntrinsicRegression,
  { parameters, influences }: Estimate,
  weights: readonly (readonly number[])[],
): Terms {
  const contrasted = (estimates: Vector): Vector =>
    Float64Array.from(
      weights.flatMap((row) => [
        ...combine(
          row,
          range(model.blocks).map((block) => model.blockOf(estimates, block)),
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
  const span = new OrthonormalBasis();
  const white = new Float64Array(total.length);
  for (const [at, term] of terms.entries()) {
    const length = span.add(term);
    if (!(length > 0)) return undefined;
    white[at] =
      range(at).reduce(
        (left, before) => left - dot(term, span.vectors[before]) * white[before],
        total[at],
      ) / length;
  }
  const statistic = dot(white, white);
  const rank = terms.length;
  const count = terms[0].length;
  if (test === 'wald')
    return { statistic, terms: span.vectors, logP: logUpperF(statistic / rank, rank, Infinity) };
  const leverages = terms[0].map((_, subject) =>
    span.vectors.reduce((squares, vector) => squares + vector[subject] ** 2, 0),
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
