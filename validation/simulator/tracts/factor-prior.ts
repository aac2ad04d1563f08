// Geweke's (2004) test of the Bayesian tract sampler: drawing data and sweeping must keep the prior.
import { zeros } from '../../../src/math/matrices.js';
import { Variates } from '../../../src/math/probability/variates.js';
import { dot, quantile, range } from '../../../src/math/vectors.js';
import { Sampler } from '../../../src/methods/tracts/bayesian-tract/model/sampler.js';
import { SplineBasis } from '../../../src/methods/tracts/bayesian-tract/model/spline-basis.js';

const SUBJECTS = 4;
const NODES = 6;
const SPLINES = 5;
const FACTORS = 3;
// The paper's own priors give noise and loadings that span more digits than a float64 has.
const PRIORS = { noise: 3, shrinkage: 5 };
const basis = new SplineBasis(Float64Array.from(range(NODES)), SPLINES);
const covariates = [Float64Array.of(1, 1, 1, 1), Float64Array.of(-1, 0.5, 1.5, 0.2)];

export function tinyProblem() {
  return { basis, covariates, responses: range(2).map(() => zeros(NODES, SUBJECTS)) };
}

/** Written out from the model, with none of the sampler's own draws from the prior. */
function setFromPrior({ loadings, partition, likelihood }: Sampler, random: Variates): void {
  loadings.shapes.set(range(2).map(() => random.gamma(PRIORS.shrinkage)));
  let shared = 1;
  loadings.columns.forEach((column, factor) => {
    shared *= loadings.steps[factor] = random.gamma(loadings.shapes[Math.min(factor, 1)]);
    const own = loadings.ownPrecisions[factor];
    own.set(own.map(() => random.gamma(1.5) / 1.5));
    column.set(own.map((precision) => random.normal() / Math.sqrt(precision * shared)));
  });
  for (const own of likelihood.precisions)
    own.set(own.map(() => random.gamma(PRIORS.noise) / PRIORS.noise));
  partition.concentration = random.gamma(1);
  partition.locality = random.gamma(1);
  const sticks: number[] = [];
  const label = (): number => {
    for (let at = 0; ; at++) {
      sticks[at] ??= 1 - random.uniform() ** (1 / partition.concentration);
      if (random.uniform() < sticks[at]) return at;
    }
  };
  partition.globalLabels.set(range(SUBJECTS).map(label));
  for (const factor of partition.factors) {
    const logLocal = Math.log(random.uniform()) / partition.locality;
    factor.logGlobalOdds = Math.log(-Math.expm1(logLocal)) - logLocal;
    factor.labels.set(range(SUBJECTS).map(label));
    factor.sources.set(
      factor.labels.map((own, subject) =>
        random.uniform() < Math.exp(logLocal) ? 2 * own + 1 : 2 * partition.globalLabels[subject],
      ),
    );
  }
  while (partition.labelCount < sticks.length) partition.addLabel();
  for (const atom of range(2 * sticks.length)) {
    const precision = (partition.atomPrecisions[atom] = random.gamma(0.5) / 0.5);
    for (const { atoms } of partition.factors) atoms[atom] = random.normal() / Math.sqrt(precision);
  }
  partition.readScores();
}

function signal({ loadings, partition }: Sampler, metric: number, node: number, subject: number) {
  let value = 0;
  loadings.columns.forEach((column, factor) => {
    for (let spline = 0; spline < SPLINES; spline++) {
      const first = 2 * (metric * SPLINES + spline);
      const coefficient = column[first] + column[first + 1] * covariates[1][subject];
      value += basis.rows[node][spline] * coefficient * partition.scores[factor][subject];
    }
  });
  return value;
}

function drawData(sampler: Sampler, random: Variates): void {
  const { data, precisions } = sampler.likelihood;
  data.responses.forEach((byNode, metric) =>
    byNode.forEach((values, node) => {
      for (let subject = 0; subject < SUBJECTS; subject++)
        values[subject] =
          signal(sampler, metric, node, subject) +
          random.normal() / Math.sqrt(precisions[metric][node]);
    }),
  );
  data.responses[0][1][2] = data.responses[1][4][0] = data.responses[1][5][0] = NaN;
}

function measure(sampler: Sampler): Record<string, number> {
  const { loadings, partition, likelihood } = sampler;
  const [first, , last] = partition.factors;
  const misfits = Float64Array.from(
    range(NODES),
    (node) =>
      (likelihood.data.responses[0][node][0] - signal(sampler, 0, node, 0)) *
      Math.sqrt(likelihood.precisions[0][node]),
  );
  return {
    alpha: partition.concentration,
    gamma: partition.locality,
    'first shape': loadings.shapes[0],
    'later shape': loadings.shapes[1],
    'first step': loadings.steps[0],
    'last step': loadings.steps[2],
    'size of a loading': Math.abs(loadings.columns[1][7]),
    "a loading's precision": loadings.ownPrecisions[0][3],
    'noise precision': likelihood.precisions[1][4],
    'size of a score': Math.abs(partition.scores[1][2]),
    "an atom's precision": partition.atomPrecisions[last.sources[1]],
    'odds of a global atom': first.logGlobalOdds,
    'atoms read': new Set(partition.factors.flatMap(({ sources }) => [...sources])).size,
    'sum of global labels': partition.globalLabels.reduce((sum, label) => sum + label),
    'size of a missing signal': Math.abs(signal(sampler, 1, 5, 0)),
    'standardised residuals': dot(misfits, misfits),
  };
}

/**
 * For each quantity and each of the prior's quartiles, a z score for the change in the share of
 * draws at or below it. Every run starts from the prior, so runs are independent and z is exact.
 */
export function gewekeScores(runs: number, sweeps: number): Record<string, number[]> {
  const pairs = range(runs).map((run) => {
    const random = new Variates(2004, run);
    const sampler = new Sampler(tinyProblem(), FACTORS, random, PRIORS);
    setFromPrior(sampler, random);
    drawData(sampler, random);
    const before = measure(sampler);
    for (let sweep = 0; sweep < sweeps; sweep++) {
      drawData(sampler, random);
      sampler.likelihood.update(sampler.loadings.columns, sampler.partition.scores);
      sampler.sweep();
    }
    return [before, measure(sampler)];
  });
  const scores = Object.keys(pairs[0][0]).map((name) => {
    const prior = pairs.map(([before]) => before[name]);
    const atQuartiles = [0.25, 0.5, 0.75].map((share) => {
      const cut = quantile(prior, share);
      const changes = pairs.map(
        ([before, after]) => +(after[name] <= cut) - +(before[name] <= cut),
      );
      return changes.reduce((sum, own) => sum + own) / Math.sqrt(changes.filter(Boolean).length);
    });
    return [name, atQuartiles];
  });
  return Object.fromEntries(scores);
}
