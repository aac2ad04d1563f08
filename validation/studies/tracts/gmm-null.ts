// The error rates of the gmm estimator's tests and bands, and its gain over least squares.
import type { Triple } from '../../../src/domain/grid.js';
import { VoxelDomain } from '../../../src/domain/voxel-domain.js';
import { logUpperF } from '../../../src/math/probability/distributions.js';
import { Random } from '../../../src/math/probability/random.js';
import { evenPositions, mean, range } from '../../../src/math/vectors.js';
import {
  fitVaryingCoefficient,
  type FitVaryingCoefficientOptions,
  fitVaryingImages,
} from '../../../src/index.js';
import type { GmmSettings } from '../../../src/methods/tracts/varying-coefficient/model/gmm/gmm.js';
import { adjustForFdr } from '../../../src/stats/corrections/fdr.js';
import { checkedPlainRate } from '../../cells.js';
import { markdownTable } from '../../markdown.js';
import { markedRate, shareAtMost, standardError } from '../../rates.js';
import { brainGrid } from '../../simulator/diffusion/phantom.js';
import { normals, smoothNoise } from '../../simulator/noise.js';
import { bump, dropNodes, meanProfile, smoothCurve } from '../../simulator/tracts/tracts.js';
import { checkedCoverage, checkedRate, type Measurement } from '../../verdict.js';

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
  /** The test is a joint one of two metrics. */
  hasTwoMetrics?: boolean;
  /** Patients differ by four of the controls' SDs near the end, and only the first half is counted. */
  hasLesion?: boolean;
  ageEffect?: number;
  estimator?: 'local-linear';
  momentWeight?: GmmSettings['momentWeight'];
  replicates?: number;
}

const REPLICATES = 1000;
const FEWER_REPLICATES = 500;
const NODES = 40;
const RESAMPLES = 200;
const SUBJECTS = 40;
const AGE_EFFECT = 0.02;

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
      group: isPatient.map((patient) => (patient ? 'patient' : 'control')),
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
    momentWeight,
    resamples: RESAMPLES,
    seed,
    threads: 1,
    device: 'cpu',
  };
}

const positions = evenPositions(NODES);
const ageCurve = ({ ageEffect = AGE_EFFECT }: Scenario, node: number): number =>
  ageEffect * Math.sin(2 * Math.PI * positions[node]);
const groupCurve = ({ hasLesion }: Scenario, node: number): number =>
  hasLesion ? 0.1 * bump(positions[node], 0.85, 0.05) : 0;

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
    const level = draw();
    const wave = draw();
    return positions.map((position) => level + 0.7 * wave * Math.sin(4 * Math.PI * position));
  };
  const families = isPaired ? range(spreads.length / 2).map(curve) : undefined;
  const profiles = spreads.map((spread, scan) => {
    const profile = curve().map((deviation, node) => {
      const error = families ? 0.6 * deviation + 0.8 * families[scan >> 1][node] : deviation;
      return (
        (scenario.isFlat ? 0.5 : meanProfile(positions[node])) +
        covariates.age[scan] * ageCurve(scenario, node) +
        (covariates.group[scan] === 'patient' ? groupCurve(scenario, node) : 0) +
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

/** Four rates of the null contrast, whether each band holds its curve, then power and squared error for age. */
async function tractRun(scenario: Scenario, seed: number): Promise<number[]> {
  const { estimator = 'gmm', isJoint, hasTwoMetrics, hasLesion } = scenario;
  const random = new Random(2, seed);
  const sample = people(scenario, random);
  const fa = simulateProfiles(scenario, sample, random);
  const md =
    hasTwoMetrics &&
    simulateProfiles(scenario, sample, random).map((profile, scan) =>
      profile.map((value, node) => value - fa[scan][node]),
    );
  const { local, global } = await fitVaryingCoefficient(
    { tracts: { tract: { metrics: { fa, ...(md && { md }) } } }, covariates: sample.covariates },
    {
      ...modelOf(scenario, seed),
      estimator,
      contrasts: { tested: isJoint ? 'site' : 'group', age: 'age' },
    },
  );
  const metric = md ? 'fa+md' : 'fa';
  const [tested, age] = ['tested', 'age'].map((name) =>
    local.filter((row) => row.contrast === name && row.metric === metric),
  );
  const rejects = (name: string): number =>
    Number(global.find((row) => row.contrast === name && row.metric === metric)!.p <= 0.05);
  const holds = (rows: typeof local, truth: typeof ageCurve): number =>
    Number.isNaN(rows[0].lower)
      ? NaN
      : Number(
          rows.every(
            ({ lower, upper }, node) =>
              lower <= truth(scenario, node) && upper >= truth(scenario, node),
          ),
        );
  const nulls = hasLesion ? tested.slice(0, NODES / 2) : tested;
  return [
    shareAtMost(
      nulls.map(({ p }) => p),
      0.05,
    ),
    Number(nulls.some((row) => row.p_fwe <= 0.05)),
    hasLesion ? NaN : Number(nulls.some((row) => row.p_fdr <= 0.05)),
    hasLesion ? NaN : rejects('tested'),
    holds(tested, groupCurve),
    holds(age, ageCurve),
    rejects('age'),
    mean(age.map(({ effect }, node) => (effect - ageCurve(scenario, node)) ** 2)),
  ];
}

type Format = (measurement: Measurement, scenario: Scenario) => string;
const size: Format = (measurement) => checkedRate(measurement);
const plainSize: Format = (measurement) => checkedPlainRate(measurement);
/** The stage warns that the bands of the other weights miss their level. */
const coverage: Format = (measurement, { momentWeight = 'model' }) =>
  momentWeight === 'model'
    ? checkedCoverage(measurement)
    : markedRate(measurement.rate, measurement.replicates, 0.95);

/**
 * @param columns For a run's first outcomes, in order.
 * @param seedStep Between rows. With 0 they share their data.
 */
async function rateTable(
  scenarios: Record<string, Scenario>,
  run: (scenario: Scenario, seed: number) => Promise<number[]>,
  columns: Record<string, Format>,
  seedStep = REPLICATES,
): Promise<string> {
  const rows: string[][] = [];
  for (const [name, scenario] of Object.entries(scenarios)) {
    const { replicates = FEWER_REPLICATES } = scenario;
    const outcomes: number[][] = [];
    for (const index of range(replicates))
      outcomes.push(await run(scenario, rows.length * seedStep + index));
    const cells = Object.entries(columns).map(([column, format], at) => {
      const rate = mean(outcomes.map((outcome) => outcome[at]));
      return Number.isNaN(rate)
        ? ''
        : format({ cell: `${name}: ${column}`, rate, replicates }, scenario);
    });
    rows.push([name, String(replicates), ...cells]);
  }
  return markdownTable(['Study', 'studies', ...Object.keys(columns)], rows);
}

const ERRORS = `Monte Carlo error at 0.05 or 0.95: ${[REPLICATES, FEWER_REPLICATES]
  .map((count) => `${standardError(0.05, count).toFixed(3)} for ${count} studies`)
  .join(', ')}`;

const TRACT_COLUMNS = {
  node: size,
  fwe: size,
  fdr: plainSize,
  'whole tract': size,
  'band of group': coverage,
  'band of age': coverage,
};

export async function gmmRates(): Promise<string> {
  const scenarios: Record<string, Scenario> = {
    'Unequal variances': { replicates: REPLICATES },
    '10% of nodes missing': { missing: 0.1, replicates: REPLICATES },
    'Equal variances': { isEqual: true },
    '40% of patients lack the middle': { hasHole: true },
    '24 subjects': { subjects: 24 },
    '120 subjects': { subjects: 120 },
    'A flat mean': { isFlat: true },
    'Two components and no noise': { isLowRank: true },
    'Skewed deviations': { isSkewed: true },
    '30 families of two': { isPaired: true, subjects: 60 },
    'A joint test of three sites': { isJoint: true },
    'A joint test of two metrics': { hasTwoMetrics: true },
    'A narrow lesion elsewhere': { hasLesion: true },
  };
  return [
    `Unless a row says otherwise: ${SUBJECTS} subjects, ${NODES} nodes, \`~ group + age + sex\`, and an SD that doubles in patients and grows with age; ${RESAMPLES} flips. ${ERRORS}.`,
    await rateTable(scenarios, tractRun, TRACT_COLUMNS),
  ].join('\n\n');
}

const WEAK_AGE_EFFECT = 0.01;

export async function gmmGain(): Promise<string> {
  const unweighted: Scenario = { estimator: 'local-linear' };
  const spectral: Scenario = { momentWeight: 'spectral' };
  const pointwise: Scenario = { momentWeight: 'pointwise' };
  const scenarios: Record<string, Scenario> = {
    '`local-linear`': unweighted,
    '`model`': {},
    '`spectral`': spectral,
    '`pointwise`': pointwise,
    '`local-linear`, equal variances': { ...unweighted, isEqual: true },
    '`model`, equal variances': { isEqual: true },
    '`spectral`, 10% missing': { ...spectral, missing: 0.1 },
    '`pointwise`, 10% missing': { ...pointwise, missing: 0.1 },
  };
  return [
    `The same subjects, with an age effect of up to ${WEAK_AGE_EFFECT}. Monte Carlo error of power: up to ${standardError(0.5, FEWER_REPLICATES).toFixed(3)}.`,
    await rateTable(
      scenarios,
      (scenario, seed) => tractRun({ ...scenario, ageEffect: WEAK_AGE_EFFECT }, seed),
      {
        ...TRACT_COLUMNS,
        power: ({ rate }) => rate.toFixed(3),
        RMSE: ({ rate: squaredError }) => Math.sqrt(squaredError).toFixed(4),
      },
      0,
    ),
  ].join('\n\n');
}

const grid = { ...brainGrid(2), shape: [6, 6, 4] as Triple };
const noise = smoothNoise(VoxelDomain.masked(grid), 4);
/** The two-sided normal quantile of 0.05. */
const NORMAL_LIMIT = 1.96;

/** Rates by flips and by chi-squared, then how often effect ± 1.96 se holds the truth. */
async function imageRun(scenario: Scenario, seed: number): Promise<number[]> {
  const random = new Random(3, seed);
  const { covariates, spreads } = people(scenario, random);
  const families = scenario.isPaired && range(spreads.length / 2).map(() => noise(normals(random)));
  const images = spreads.map((spread, scan) =>
    (families ? families[scan >> 1] : noise(normals(random))).map(
      (deviation, voxel) =>
        (scenario.isFlat ? 0 : Math.sin(voxel % 6)) +
        covariates.age[scan] +
        spread * (deviation + 0.5 * random.normal()),
    ),
  );
  dropNodes(images, scenario.missing ?? 0, random);
  const {
    contrasts: [{ p, stat, numeratorDf, effect, se, corrected }],
  } = await fitVaryingImages(
    { ...grid, images, covariates },
    { ...modelOf(scenario, seed), contrasts: { tested: scenario.isJoint ? 'site' : 'group' } },
  );
  const logTails = stat.map((value) =>
    logUpperF(effect ? value * value : value, numeratorDf, Infinity),
  );
  return [
    shareAtMost(p, 0.05),
    Number(corrected.fwe!.significant > 0),
    shareAtMost(logTails, Math.log(0.05)),
    Number(shareAtMost(adjustForFdr(logTails, 'bh'), Math.log(0.05)) > 0),
    effect
      ? shareAtMost(
          effect.map((value, voxel) => Math.abs(value / se![voxel])),
          NORMAL_LIMIT,
        )
      : NaN,
  ];
}

export async function gmmImageRates(): Promise<string> {
  const scenarios: Record<string, Scenario> = {
    'Unequal variances': { replicates: REPLICATES },
    '10% of voxels missing': { missing: 0.1 },
    'Equal variances': { isEqual: true },
    'A flat mean': { isFlat: true },
    '30 families of two': { isPaired: true, subjects: 60 },
    'A joint test of three sites': { isJoint: true },
  };
  return [
    `The same subjects, on ${grid.shape.join('×')} voxels of smooth and white noise.`,
    await rateTable(scenarios, imageRun, {
      voxel: size,
      fwe: size,
      'voxel, parametric': size,
      'fdr, parametric': plainSize,
      'effect ± 1.96 se': coverage,
    }),
  ].join('\n\n');
}
