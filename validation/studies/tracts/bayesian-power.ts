// Table 1 of Hua et al. (2012), on mean curves of our own: the paper does not print its.
import { OrthonormalBasis } from '../../../src/math/linear/orthonormal-basis.js';
import { transpose } from '../../../src/math/matrices.js';
import { logUpperT } from '../../../src/math/probability/distributions.js';
import { dot, mean, range, standardDeviation } from '../../../src/math/vectors.js';
import type { LocalRow } from '../../../src/methods/tracts/bayesian-tract/model/tables.js';
import { adjustForFdr } from '../../../src/stats/corrections/fdr.js';
import { checkedPlainRate } from '../../cells.js';
import { markdownTable } from '../../markdown.js';
import { shareAtMost, standardError } from '../../rates.js';
import { simulateCoefficients } from '../../simulator/tracts/random-coefficients.js';
import { checkedCoverage } from '../../verdict.js';
import { covers, findsAny, fitVariants, SHORT_CHAIN } from './bayesian-variants.js';

const REPLICATES = 100;

/** Subjects, the effect's strength, and the published shares: node by node, and at 0.1 and 0.2 SDs. */
const PUBLISHED = [
  [32, 0, 0, 0.19, 0.07],
  [32, 0.2, 0.11, 0.89, 0.7],
  [64, 0, 0, 0.13, 0.05],
  [64, 0.2, 0.26, 0.97, 0.87],
  [64, 0.4, 0.64, 1, 0.99],
];

const PAPER = { effect: 'sample', decision: 'posterior-fdr' } as const;
const VARIANTS = { standard: {}, tenth: PAPER, fifth: { ...PAPER, negligibleSd: 0.2 } };

type Arrays = ReturnType<typeof simulateCoefficients>['arrays'];

/** The share of nodes at which a t test of age passes a false discovery rate of 0.05. */
function nodeByNode({ tracts, covariates }: Arrays): number {
  const [sex, age] = [covariates.sex, covariates.age].map((values) => Float64Array.from(values));
  const nuisance = OrthonormalBasis.of([sex.map(() => 1), sex]);
  nuisance.removeFrom(age);
  const df = age.length - 3;
  const logP = Float64Array.from(
    Object.values(tracts.tract.metrics).flatMap(transpose),
    (values) => {
      nuisance.removeFrom(values);
      const explained = dot(values, age) ** 2 / dot(age, age);
      return (
        Math.LN2 + logUpperT(Math.sqrt((df * explained) / (dot(values, values) - explained)), df)
      );
    },
  );
  return shareAtMost(adjustForFdr(logP, 'bh'), Math.log(0.05));
}

async function outcomesOf(subjects: number, strength: number, seed: number): Promise<number[]> {
  const design = { subjects, strength, nodes: 75, smoothness: 0.5, slopeSpread: 1 };
  const { arrays, truth } = simulateCoefficients(design, seed);
  const options = { formula: '~ sex + age', contrasts: { age: 'age' }, ...SHORT_CHAIN, seed };
  const { standard, tenth, fifth } = await fitVariants(arrays, options, VARIANTS);
  const share = (rows: LocalRow[]): number => mean(rows.map(({ significant }) => significant));
  const bands = Object.entries(truth).map(([name, { age }]) =>
    covers(
      standard.filter(({ metric }) => metric === name),
      ({ node }) => age[node - 1],
    ),
  );
  return [
    nodeByNode(arrays),
    ...[tenth, fifth, standard].map(share),
    findsAny(standard),
    mean(bands),
  ];
}

export async function bayesianPower(): Promise<string> {
  const rows: string[][] = [];
  let largestError = 0;
  for (const [row, [subjects, strength, ...published]] of PUBLISHED.entries()) {
    const outcomes: number[][] = [];
    for (const replicate of range(REPLICATES))
      outcomes.push(await outcomesOf(subjects, strength, row * REPLICATES + replicate));
    const columns = transpose(outcomes);
    const errors = columns
      .slice(0, 4)
      .map((shares) => standardDeviation(shares) / Math.sqrt(REPLICATES));
    largestError = Math.max(largestError, ...errors);
    const rates = columns.map(mean);
    const design = `${subjects} subjects, c = ${strength}`;
    rows.push([
      String(subjects),
      String(strength),
      ...published.map((share, at) => `${rates[at].toFixed(2)} (${share.toFixed(2)})`),
      rates[3].toFixed(2),
      strength === 0
        ? checkedPlainRate(
            { cell: `${design}: any finding`, rate: rates[4], replicates: REPLICATES },
            2,
          )
        : rates[4].toFixed(2),
      checkedCoverage({ cell: `${design}: band`, rate: rates[5], replicates: 2 * REPLICATES }),
    ]);
  }
  const table = markdownTable(
    [
      'Subjects',
      'c',
      'Node by node',
      'Paper, 0.1 SD',
      'Paper, 0.2 SD',
      'Default',
      'Default, any finding',
      'Default band',
    ],
    rows,
  );
  const [finding, band] = [1, 2].map((each) => standardError(0.05, each * REPLICATES).toFixed(3));
  return `${table}\n\n${REPLICATES} studies each. The Monte Carlo error is at most ${largestError.toFixed(3)} for shares of nodes, ${finding} for any finding at c = 0, and ${band} for the bands, two a study.`;
}
