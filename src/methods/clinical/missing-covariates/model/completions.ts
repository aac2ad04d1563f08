// The E step: the values that a subject's gaps may hold, with their probabilities. Binary ones are
// listed, and continuous ones get a Gauss-Hermite rule around their mode.
import { factorCholesky, solveCholesky, solveUpper } from '../../../../math/linear/cholesky.js';
import { gaussHermite } from '../../../../math/quadrature.js';
import { dot, range } from '../../../../math/vectors.js';
import { type Regression, slopeOn, termOf } from './chain.js';

export interface Completions {
  nodes: { values: number[]; weight: number }[];
  /** Of what was observed, under the regressions that were given. */
  logLikelihood: number;
}

/** By the number of continuous gaps. Three nodes are exact where all is normal. */
const RULES = [1, 9, 5, 3].map(gaussHermite);
const ruleFor = (gaps: number): (typeof RULES)[number] => RULES[Math.min(gaps, RULES.length - 1)];

export function completionCount(binary: number, continuous: number): number {
  return 2 ** binary * ruleFor(continuous).nodes.length ** continuous;
}

/** Moves the gaps of `values` to their mode, and gives the factor of the curvature there. */
function findMode(
  regressions: readonly Regression[],
  subject: number,
  values: number[],
  gaps: readonly number[],
  parameters: Float64Array,
): Float64Array {
  const size = gaps.length;
  const factor = new Float64Array(size * size);
  const step = new Float64Array(size);
  const pulls = regressions.map((regression) =>
    gaps.map((gap) => slopeOn(regression, gap, parameters) - Number(regression.response === gap)),
  );
  const isNormal = regressions.every(
    ({ family }, at) => family === 'gaussian' || !pulls[at].some(Boolean),
  );
  for (let turn = 0; turn < 100 && size > 0; turn++) {
    factor.fill(0);
    step.fill(0);
    regressions.forEach((regression, at) => {
      const { slope, weight } = termOf(regression, subject, values, parameters);
      const pull = pulls[at];
      for (let row = 0; row < size; row++) {
        step[row] += slope * pull[row];
        for (let column = 0; column <= row; column++)
          factor[row * size + column] += weight * pull[row] * pull[column];
      }
    });
    factorCholesky(factor, size);
    solveCholesky(factor, size, step);
    // The values are standardised, and a longer step could overflow a count's mean.
    const share = isNormal ? 1 : Math.min(1, 1 / Math.sqrt(dot(step, step)));
    gaps.forEach((gap, at) => (values[gap] += share * step[at]));
    if (isNormal || dot(step, step) < 1e-18) break;
  }
  return factor;
}

/** @param regressions They must include those of the values that are missing. */
export function complete(
  regressions: readonly Regression[],
  subject: number,
  seen: ArrayLike<number>,
  parameters: Float64Array,
): Completions {
  const missing = regressions.filter(({ response }) => Number.isNaN(seen[response]));
  const [binary, gaps] = ['binomial', 'gaussian'].map((kind) =>
    missing.filter(({ family }) => family === kind).map(({ response }) => response),
  );
  const rule: ReturnType<typeof ruleFor> = ruleFor(gaps.length);
  const nodes: Completions['nodes'] = [];
  const offset = new Float64Array(gaps.length);
  for (const pattern of range(2 ** binary.length)) {
    const mode = Array.from(seen, (value) => value || 0);
    binary.forEach((gap, at) => (mode[gap] = (pattern >> at) & 1));
    const factor = findMode(regressions, subject, mode, gaps, parameters);
    for (let node = 0; node < rule.nodes.length ** gaps.length; node++) {
      let weight = 0;
      for (
        let at = 0, left = node;
        at < gaps.length;
        at++, left = Math.floor(left / rule.nodes.length)
      ) {
        const place = left % rule.nodes.length;
        offset[at] = rule.nodes[place];
        weight +=
          offset[at] ** 2 / 2 +
          Math.log((Math.sqrt(2 * Math.PI) * rule.weights[place]) / factor[at * (gaps.length + 1)]);
      }
      solveUpper(factor, gaps.length, offset);
      const values = mode.slice();
      gaps.forEach((gap, at) => (values[gap] += offset[at]));
      for (const regression of regressions)
        weight += termOf(regression, subject, values, parameters).logDensity;
      nodes.push({ values, weight });
    }
  }
  const largest = nodes.reduce((most, { weight }) => Math.max(most, weight), -Infinity);
  const total = nodes.reduce(
    (sum, node) => sum + (node.weight = Math.exp(node.weight - largest)),
    0,
  );
  for (const node of nodes) node.weight /= total;
  return { nodes, logLikelihood: largest + Math.log(total) };
}

export function expectation({ nodes }: Completions, of: (values: number[]) => number): number {
  return nodes.reduce((sum, { values, weight }) => sum + weight * of(values), 0);
}
