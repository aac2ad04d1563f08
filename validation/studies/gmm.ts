// The gmm estimator: the paper's Table 1, and the error rates of its tests and bands.
import type { Triple } from '../../src/field/grid.js';
import { VoxelDomain } from '../../src/field/voxel-domain.js';
import { adjustForFdr } from '../../src/inference/fdr.js';
import { logUpperF } from '../../src/math/distributions.js';
import { OrthonormalBasis } from '../../src/math/orthonormal-basis.js';
import { Random } from '../../src/math/random.js';
import { dot, mean, range } from '../../src/math/vectors.js';
import { GmmFit, type GmmSettings } from '../../src/models/tract/gmm/gmm.js';
import { tractLattice } from '../../src/models/tract/gmm/lattice.js';
import { fitVaryingImages } from '../../src/stages/varying-coefficient/images.js';
import {
  fitVaryingCoefficient,
  type FitVaryingCoefficientOptions,
} from '../../src/stages/varying-coefficient/in-memory.js';
import { markdownTable } from '../markdown.js';
import { deviation, markedRate, shareAtMost, standardError } from '../rates.js';
import { normals, smoothNoise } from '../simulator/noise.js';
import { brainGrid } from '../simulator/phantom.js';
import { bump, dropNodes, evenPositions, meanProfile, smoothCurve } from '../simulator/tracts.js';

const WEIGHTS = ['spectral', 'pointwise', 'model'] as const;
const [TABLE_RUNS, TABLE_NODES, SIGNAL_TO_NOISE] = [500, 200, 0.5];

/** Each variance function, with the published errors of least squares and of the GMM. */
const CASES: Record<string, [variance: (x: number) => number, Record<number, [number, number]>]> = {
  'S.0': [() => 1, { 100: [0.0189, 0.0198], 500: [0.0041, 0.0042] }],
  'S.1': [(x) => (1 + (x * x) / 2) ** 2, { 100: [0.0516, 0.0292], 500: [0.0106, 0.005] }],
  'S.2': [(x) => Math.exp(1 + (x * x) / 2), { 100: [0.0812, 0.0134], 500: [0.0209, 0.0015] }],
  'S.4': [(x) => (1 + Math.abs(x) / 2) ** 2, { 100: [0.0309, 0.0303], 500: [0.0065, 0.0063] }],
};

const tablePositions = Float64Array.from(range(TABLE_NODES), (node) => (node + 0.5) / TABLE_NODES);
const angles = tablePositions.map((position) => 2 * Math.PI * position);
const tableTruth = angles.map(Math.cos);
const tableShapes = [
  angles.map((angle) => (1.5 - Math.sin(angle) - Math.cos(angle)) / Math.sqrt(3.25)),
  angles.map((angle) => Math.SQRT2 * Math.sin(2 * angle)),
];

/** One run's mean squared errors: of least squares, then of each weight. */
function tableRun(variance: (x: number) => number, subjects: number, random: Random): number[] {
  const x = Float64Array.from(range(subjects), () => 1 + random.normal());
  const level = (0.5 * dot(x, x)) / subjects / SIGNAL_TO_NOISE ** 2 / (4.5 * mean(x.map(variance)));
  const rows = Array.from(x, (own) => {
    const [first, second] = [3, 1.5].map(
      (share) => Math.sqrt(share * level * variance(own)) * random.normal(),
    );
    return tableTruth.map(
      (value, node) => own * value + first * tableShapes[0][node] + second * tableShapes[1][node],
    );
  });
  const data = {
    ...{ lattice: tractLattice(tablePositions), rows, covariates: [x] },
    ...{
      basis: OrthonormalBasis.of([x]).vectors,
      units: Int32Array.from(range(subjects)),
      unitCount: subjects,
    },
  };
  const length = Math.sqrt(dot(x, x));
  const errorOf = (fit: GmmFit): number =>
    mean(fit.coefficients()[0].map((value, node) => (value / length - tableTruth[node]) ** 2));
  const fit = new GmmFit(data, { momentWeight: 'model' });
  // The weights share these, so they are found once.
  const shared = { bandwidth: fit.smoothing.bandwidth, variances: fit.weighting.model.variances };
  const others: GmmSettings[] = [
    { momentWeight: 'model', variances: x.map(() => 1) },
    { momentWeight: 'spectral', ...shared },
    { momentWeight: 'pointwise', ...shared },
  ];
  return [...others.map((settings) => errorOf(new GmmFit(data, settings))), errorOf(fit)];
}

export function gmmTable(): Promise<string> {
  const rows: string[][] = [];
  for (const subjects of [100, 500])
    for (const [name, [variance, published]] of Object.entries(CASES)) {
      const runs = range(TABLE_RUNS).map((run) =>
        tableRun(variance, subjects, new Random(rows.length + 1, run)),
      );
      const [unweighted, ...weighted] = runs[0].map((_, column) => {
        const errors = Float64Array.from(runs, (run) => run[column]);
        return `${mean(errors).toFixed(4)} (${Math.round((100 * deviation(errors)) / mean(errors) / Math.sqrt(TABLE_RUNS))}%)`;
      });
      const [first, second] = published[subjects].map((error) => error.toFixed(4));
      rows.push([name, String(subjects), first, unweighted, second, ...weighted]);
      console.error(rows.at(-1)!.join('  '));
    }
  return Promise.resolve(
    [
      `Mean squared error of the curve over ${TABLE_RUNS} runs, with its relative Monte Carlo error; ${TABLE_NODES} nodes, signal-to-noise ratio ${SIGNAL_TO_NOISE}.`,
      markdownTable(
        ['Case', 'n', 'Least squares, published', 'ours', 'GMM, published', ...WEIGHTS],
        rows,
      ),
    ].join('\n\n'),
  );
}

interface Scenario {
  subjects?: number;
  /** Every scan has the same variance. */
  isEqual?: boolean;
  /** The mean is flat, so that noise and the effects choose the bandwidth. */
  isFlat?: boolean;
  missing?: number;
  /** Patients lack the curved middle of the tract far more often. */
  hasHole?: boolean;
  /** Deviations have two components, as in the paper, and no noise. */
  isLowRank?: boolean;
  isSkewed?: boolean;
  /** Two scans share a family, and most of their deviation. */
  isPaired?: boolean;
  /** The contrast is a joint test of three sites. */
  isJoint?: boolean;
  momentWeight?: GmmSettings['momentWeight'];
  replicates?: number;
}

const [REPLICATES, NODES, RESAMPLES] = [1000, 40, 200];
const [SUBJECTS, AGE_EFFECT] = [40, 0.02];

interface People {
  covariates: Record<'group' | 'sex' | 'site', string[]> & Record<'age' | 'family', number[]>;
  /** Each scan's standard deviation. */
  spreads: number[];
}

/** A third are patients, who are older. Their SD is twice that of controls, and it grows with age. */
function people({ subjects = SUBJECTS, isEqual }: Scenario, random: Random): People {
  const rows = range(subjects);
  const isPatient = rows.map((row) => Number(row >> 1 < subjects / 6));
  const age = rows.map((row) => random.normal() + 0.5 * isPatient[row]);
  return {
    covariates: {
      age,
      group: isPatient.map((own) => (own ? 'patient' : 'control')),
      sex: rows.map((row) => (row < 2 ? 'FM'[row] : 'FM'[random.below(2)])),
      site: rows.map((row) => 'abc'[row % 3]),
      family: rows.map((row) => row >> 1),
    },
    spreads: rows.map((row) => (isEqual ? 1 : 2 ** isPatient[row] * Math.exp(0.4 * age[row]))),
  };
}

function modelOf(
  { isJoint, isPaired, momentWeight }: Scenario,
  seed: number,
): FitVaryingCoefficientOptions {
  return {
    formula: `~ group + age + sex${isJoint ? ' + site' : ''}`,
    subject: isPaired ? 'family' : undefined,
    ...{ momentWeight, resamples: RESAMPLES, seed, threads: 1, device: 'cpu' },
  };
}

const positions = evenPositions(NODES);
const ageCurve = positions.map((position) => AGE_EFFECT * Math.sin(2 * Math.PI * position));

function simulateProfiles(
  scenario: Scenario,
  { covariates, spreads }: People,
  random: Random,
): Float64Array[] {
  const { isLowRank, isSkewed, isPaired, hasHole, missing = 0 } = scenario;
  const draw = (): number => (isSkewed ? -Math.log(random.uniform()) - 1 : random.normal());
  const curve = (): Float64Array => {
    if (!isLowRank)
      return smoothCurve(positions, random, draw).map((value) => value + 0.4 * random.normal());
    const [level, wave] = [draw(), draw()];
    return positions.map((position) => level + 0.7 * wave * Math.sin(4 * Math.PI * position));
  };
  const families = isPaired ? range(spreads.length / 2).map(curve) : undefined;
  const profiles = spreads.map((spread, scan) => {
    const profile = curve().map((own, node) => {
      const error = families ? 0.6 * own + 0.8 * families[scan >> 1][node] : own;
      return (
        (scenario.isFlat ? 0.5 : meanProfile(positions[node])) +
        covariates.age[scan] * ageCurve[node] +
        0.025 * spread * error
      );
    });
    if (hasHole && random.uniform() < (covariates.group[scan] === 'patient' ? 0.4 : 0.05))
      profile.forEach((_, node) => bump(positions[node], 0.6) > 0.5 && (profile[node] = NaN));
    return profile;
  });
  dropNodes(profiles, missing, random);
  return profiles;
}

/** Three rates of the null contrast, then whether the bands of group and age hold their curves. */
async function tractRun(scenario: Scenario, seed: number): Promise<number[]> {
  const random = new Random(2, seed);
  const sample = people(scenario, random);
  const { local, global } = await fitVaryingCoefficient(
    {
      tracts: { tract: { metrics: { fa: simulateProfiles(scenario, sample, random) } } },
      covariates: sample.covariates,
    },
    {
      ...modelOf(scenario, seed),
      estimator: 'gmm',
      contrasts: { tested: scenario.isJoint ? 'site' : 'group', age: 'age' },
    },
  );
  const [tested, age] = ['tested', 'age'].map((name) =>
    local.filter(({ contrast }) => contrast === name),
  );
  const holds = (rows: typeof local, truth: (node: number) => number): number =>
    scenario.isJoint
      ? NaN
      : Number(!rows.some(({ lower, upper }, node) => lower > truth(node) || upper < truth(node)));
  return [
    shareAtMost(
      tested.map(({ p }) => p),
      0.05,
    ),
    Number(tested.some((row) => row.p_fwe <= 0.05)),
    Number(global[0].p <= 0.05),
    holds(tested, () => 0),
    holds(age, (node) => ageCurve[node]),
  ];
}

/** @param nominal One for each of a run's outcomes. */
async function rateRows(
  scenarios: Record<string, Scenario>,
  run: (scenario: Scenario, seed: number) => Promise<number[]>,
  nominal: number[],
): Promise<string[][]> {
  const rows: string[][] = [];
  for (const [name, scenario] of Object.entries(scenarios)) {
    const { replicates = REPLICATES } = scenario;
    const outcomes: number[][] = [];
    for (const index of range(replicates))
      outcomes.push(await run(scenario, rows.length * REPLICATES + index));
    const rates = nominal.map((_, column) => mean(outcomes.map((own) => own[column])));
    rows.push([
      name,
      String(replicates),
      ...rates.map((rate, column) =>
        Number.isNaN(rate) ? '' : markedRate(rate, replicates, nominal[column]),
      ),
    ]);
    console.error(rows.at(-1)!.join('  '));
  }
  return rows;
}

const ERRORS = `Monte Carlo error ${standardError(0.05, REPLICATES).toFixed(3)} for ${REPLICATES} studies`;

export async function tractRates(scenarios: Record<string, Scenario>): Promise<string> {
  return [
    `Unless a row says otherwise: ${SUBJECTS} subjects, ${NODES} nodes, \`~ group + age + sex\`, and an SD that doubles in patients and grows with age; ${RESAMPLES} flips. ${ERRORS}.`,
    markdownTable(
      ['Study', 'studies', 'node', 'fwe', 'whole tract', 'band of group', 'band of age'],
      await rateRows(scenarios, tractRun, [0.05, 0.05, 0.05, 0.95, 0.95]),
    ),
  ].join('\n\n');
}

export const gmmRates = (): Promise<string> =>
  tractRates({
    'Unequal variances': {},
    'Equal variances': { isEqual: true },
    '10% of nodes missing': { missing: 0.1 },
    '40% of patients lack the middle': { hasHole: true },
    '24 subjects': { subjects: 24 },
    '120 subjects': { subjects: 120 },
    'Two components and no noise': { isLowRank: true },
    'Skewed deviations': { isSkewed: true },
    '30 families of two': { isPaired: true, subjects: 60 },
    'A joint test of three sites': { isJoint: true },
  });

export const gmmWeightRates = (): Promise<string> =>
  tractRates(
    Object.fromEntries(
      (['spectral', 'pointwise'] as const).flatMap((momentWeight): [string, Scenario][] => [
        [momentWeight, { momentWeight, replicates: 500 }],
        [`${momentWeight}, 10% of nodes missing`, { momentWeight, missing: 0.1, replicates: 300 }],
        [`${momentWeight}, 120 subjects`, { momentWeight, subjects: 120, replicates: 300 }],
      ]),
    ),
  );

const grid = { ...brainGrid(2), shape: [6, 6, 4] as Triple };
const noise = smoothNoise(VoxelDomain.masked(grid), 4);
/** The two-sided normal quantile of 0.05. */
const NORMAL_LIMIT = 1.96;

/** Rates by flips and by chi-squared, then how often effect ± 1.96 se holds the truth. */
async function imageRun(scenario: Scenario, seed: number): Promise<number[]> {
  const random = new Random(3, seed);
  const { covariates, spreads } = people(scenario, random);
  const images = spreads.map((spread, scan) =>
    noise(normals(random)).map(
      (own, voxel) =>
        (scenario.isFlat ? 0 : Math.sin(voxel % 6)) + covariates.age[scan] + spread * (own + 0.5 * random.normal()),
    ),
  );
  dropNodes(images, scenario.missing ?? 0, random);
  const {
    contrasts: [{ p, stat, numeratorDf, effect, se, corrected }],
  } = await fitVaryingImages(
    { ...grid, images, covariates },
    { ...modelOf(scenario, seed), contrasts: { tested: scenario.isJoint ? 'site' : 'group' } },
  );
  const logTails = stat.map((own) => logUpperF(effect ? own * own : own, numeratorDf, Infinity));
  return [
    shareAtMost(p, 0.05),
    Number(corrected.fwe!.significant > 0),
    shareAtMost(logTails, Math.log(0.05)),
    Number(shareAtMost(adjustForFdr(logTails, 'bh'), Math.log(0.05)) > 0),
    effect
      ? shareAtMost(
          effect.map((own, voxel) => Math.abs(own / se![voxel])),
          NORMAL_LIMIT,
        )
      : NaN,
  ];
}

export async function gmmImageRates(
  scenarios: Record<string, Scenario> = {
    'Unequal variances': {},
    'Equal variances': { isEqual: true, replicates: 500 },
    '10% of voxels missing': { missing: 0.1, replicates: 500 },
    'A joint test of three sites': { isJoint: true, replicates: 500 },
  },
): Promise<string> {
  return [
    `The same subjects, on ${grid.shape.join('×')} voxels of smooth and white noise. ${ERRORS}.`,
    markdownTable(
      [
        'Study',
        'studies',
        'voxel',
        'fwe',
        'voxel, parametric',
        'fdr, parametric',
        'effect ± 1.96 se',
      ],
      await rateRows(scenarios, imageRun, [0.05, 0.05, 0.05, 0.05, 0.95]),
    ),
  ].join('\n\n');
}
