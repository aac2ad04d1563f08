// Tract profiles whose every coefficient curve differs between subjects, after Hua et al. (2012).
import { Random } from '../../../src/math/probability/random.js';
import { range } from '../../../src/math/vectors.js';

export interface CoefficientDesign {
  subjects: number;
  nodes: number;
  /** Multiplies the effect of age. Sex has none. */
  strength: number;
  /** The correlation of a subject's coefficients at neighbouring nodes. The paper's is 0.5. */
  smoothness: number;
  /** The SD of the subjects' slopes, as a share of that of their intercepts. The paper's is 1. */
  slopeSpread: number;
  /** Between the two metrics' departures from their means. */
  correlation?: number;
}

const SPREAD = Math.sqrt(0.004);
const NOISE = 0.02;

/** The mean curves of intercept, sex and age, along a tract from 0 to 1. */
const CURVES = {
  fa: [
    (s: number) => 0.45 + 0.15 * Math.sin(5 * s),
    () => 0,
    (s: number) => 0.09 + 0.05 * Math.sin(4 * s),
  ],
  md: [
    (s: number) => 1.2 - 0.2 * Math.cos(4 * s),
    () => 0,
    (s: number) => -0.1 + 0.05 * Math.cos(5 * s),
  ],
};

function autoregression(random: Random, nodes: number, smoothness: number): number[] {
  let value = random.normal();
  return range(nodes).map(
    () => (value = smoothness * value + Math.sqrt(1 - smoothness ** 2) * random.normal()),
  );
}

export function simulateCoefficients(design: CoefficientDesign, stream: number) {
  const { subjects, nodes, strength, smoothness, slopeSpread, correlation = 0 } = design;
  const random = new Random(2012, stream);
  const covariates = {
    sex: range(subjects).map((subject) => subject % 2),
    age: range(subjects).map(() => random.normal()),
  };
  const [fa, md] = Object.values(CURVES).map((curves) =>
    curves.map((curve, term) =>
      range(nodes).map((node) => curve(node / (nodes - 1)) * (term === 2 ? strength : 1)),
    ),
  );
  const profiles = range(subjects).map((subject) => {
    const row = [1, covariates.sex[subject], covariates.age[subject]];
    const pair = range(2).map(() => Float64Array.from(range(nodes), () => NOISE * random.normal()));
    row.forEach((value, term) => {
      const spread = SPREAD * (term > 0 ? slopeSpread : 1);
      const [first, second] = range(2).map(() => autoregression(random, nodes, smoothness));
      for (const node of range(nodes)) {
        const mixed = correlation * first[node] + Math.sqrt(1 - correlation ** 2) * second[node];
        pair[0][node] += value * (fa[term][node] + spread * first[node]);
        pair[1][node] += value * (md[term][node] + spread * mixed);
      }
    });
    return pair;
  });
  const metrics = { fa: profiles.map(([own]) => own), md: profiles.map(([, own]) => own) };
  const named = ([intercept, sex, age]: number[][]): Record<string, number[]> => ({
    intercept,
    sex,
    age,
  });
  const truth: Record<string, Record<string, number[]>> = { fa: named(fa), md: named(md) };
  return { arrays: { tracts: { tract: { metrics } }, covariates }, truth };
}
