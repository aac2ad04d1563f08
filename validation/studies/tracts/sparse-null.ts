// False positives and band coverage of the covariance-weighted estimator.
import {
  fitVaryingCoefficient,
  type FitVaryingCoefficientOptions,
  type ProfileArrays,
} from '../../../src/index.js';
import { InputError } from '../../../src/common/errors.js';
import { Random } from '../../../src/math/probability/random.js';
import { mean, range } from '../../../src/math/vectors.js';
import { markdownTable } from '../../markdown.js';
import { markedRate, shareAtMost, standardError } from '../../rates.js';
import { PAPER_CURVES, paperCurves, thinProfiles } from '../../simulator/tracts/sparse.js';
import { bump } from '../../simulator/tracts/tracts.js';
import { checkedCoverage, checkedRate } from '../../verdict.js';
import { groupsOf, nullProfiles, type NullStudy } from './varying-null.js';

const REPLICATES = 300;
const RATES = ['p', 'p_fwe', 'Whole tract'];
const COLUMNS = [...RATES, 'Band, tested effect', 'Band, another effect'];
const INVALID_STUDY = '65 + 15 with 8, the 15 twice as variable (invalid)';

interface Simulated {
  arrays: ProfileArrays;
  options: FitVaryingCoefficientOptions;
  /** The true curves of the contrasts `absent`, if it is not 0, and `curved`. */
  absent?: (position: number) => number;
  curved: (position: number) => number;
}

const asPublished =
  (subjects: number, points: number, options: FitVaryingCoefficientOptions = {}) =>
  (seed: number): Simulated => ({
    arrays: paperCurves(subjects, points, seed).arrays,
    options: {
      formula: '~ x1 + x2 + idle',
      contrasts: { absent: 'idle', curved: 'x2' },
      knots: 26,
      ...options,
    },
    curved: PAPER_CURVES[2],
  });

/** @param lesion How much lower group 1 is, in a narrow stretch near the end. */
const likeFa =
  (study: NullStudy, points: number, lesion = 0) =>
  (seed: number): Simulated => {
    const random = new Random(seed, 8e8);
    const arrays = nullProfiles(random, study);
    const { metrics, positions } = arrays.tracts.tract0;
    const absent = (position: number): number => -lesion * bump(position, 0.85, 0.05);
    metrics.fa = thinProfiles(metrics.fa, points, random).map((profile, scan) =>
      profile.map(
        (value, node) => value + Number(arrays.covariates!.group[scan]) * absent(positions![node]),
      ),
    );
    return {
      arrays,
      options: {
        formula: '~ factor(group) + age',
        contrasts: { absent: 'group', curved: 'age' },
        subject: 'subject',
      },
      ...(lesion && { absent }),
      curved: (position) => -0.02 * position,
    };
  };

const even = groupsOf(40, 40);
const STUDIES: Record<string, (seed: number) => Simulated> = {
  "The paper's, 200 subjects with 5 values": asPublished(200, 5),
  'The same, 60 subjects': asPublished(60, 5),
  '60 subjects, `one-pass`': asPublished(60, 5, { solution: 'one-pass' }),
  'FA-like, 40 + 40 with 6 of 30 nodes': likeFa({ groups: even }, 6),
  '20 + 20, 10% of nodes missing': likeFa({ groups: groupsOf(20, 20) }, 27),
  '15 + 15 with 8 nodes': likeFa({ groups: groupsOf(15, 15) }, 8),
  [INVALID_STUDY]: likeFa({ groups: groupsOf(65, 15), spread: 2 }, 8),
  '40 + 40 with 6, half of one group cut short': likeFa({ groups: even, isCutShort: true }, 6),
  '20 + 20 with 6, in 1 to 4 scans each': likeFa({ groups: groupsOf(20, 20), scans: 4 }, 6),
  '40 + 40 with 6, a lesion elsewhere': likeFa({ groups: even }, 6, 0.08),
};

async function outcomesOf(
  { arrays, options, absent, curved }: Simulated,
  seed: number,
): Promise<number[]> {
  const { local, global } = await fitVaryingCoefficient(arrays, {
    ...options,
    estimator: 'covariance-weighted',
    errors: 'exchangeable',
    resamples: 500,
    threads: 1,
    seed,
  });
  const rowsOf = (name: string): typeof local =>
    local.filter(({ contrast, p }) => contrast === name && !Number.isNaN(p));
  const covers = (name: string, truth: Simulated['curved']): number =>
    Number(
      rowsOf(name).every(
        ({ lower, upper, position }) => lower <= truth(position) && truth(position) <= upper,
      ),
    );
  const nulls = rowsOf('absent').filter(({ position }) => !absent || position < 0.5);
  return [
    shareAtMost(
      nulls.map(({ p }) => p),
      0.05,
    ),
    Number(nulls.some((row) => row.p_fwe <= 0.05)),
    absent ? NaN : Number(global[0].p <= 0.05),
    covers('absent', absent ?? (() => 0)),
    covers('curved', curved),
  ];
}

export async function sparseNullRates(): Promise<string> {
  const rows: string[][] = [];
  for (const [name, simulate] of Object.entries(STUDIES)) {
    const outcomes: number[][] = [];
    for (const seed of range(REPLICATES)) outcomes.push(await outcomesOf(simulate(seed), seed));
    const cells = COLUMNS.map((column, at) => {
      const rate = mean(outcomes.map((outcome) => outcome[at]));
      if (Number.isNaN(rate)) return '';
      if (name === INVALID_STUDY)
        return markedRate(rate, REPLICATES, RATES.includes(column) ? 0.05 : 0.95);
      const cell = `${name}: ${column}`;
      const checked = RATES.includes(column) ? checkedRate : checkedCoverage;
      return checked({ cell, rate, replicates: REPLICATES });
    });
    rows.push([name, ...cells]);
  }
  return `${markdownTable(['Study', ...COLUMNS], rows)}\n\n${REPLICATES} studies each, with 500 flips. The Monte Carlo error is ${standardError(0.05, REPLICATES).toFixed(3)}.`;
}

/** Whether a study was refused, and whether each of its tests found the absent effect. */
async function findingsOf(
  { arrays, options }: Simulated,
  estimator: FitVaryingCoefficientOptions['estimator'],
  seed: number,
): Promise<boolean[]> {
  const model = { ...options, contrasts: 'group', estimator, resamples: 500, threads: 1, seed };
  try {
    const { local, global } = await fitVaryingCoefficient(arrays, model);
    return [
      false,
      local.some((row) => row.p_fwe <= 0.05),
      global[0].p <= 0.05,
      local.some(({ lower, upper }) => lower > 0 || upper < 0),
    ];
  } catch (error) {
    if (error instanceof InputError) return [true, false, false, false];
    throw error;
  }
}

/** The default `errors`, where the smaller group may vary more. */
export async function sparseUnequalRates(): Promise<string> {
  const tests = ['p_fwe', 'Whole tract', 'Band excludes 0'];
  const rows: string[][] = [];
  for (const [estimator, spread] of [
    ['covariance-weighted', 1],
    ['covariance-weighted', 2],
    ['local-linear', 2],
  ] as const) {
    const simulate = likeFa({ groups: groupsOf(65, 15), spread }, 8);
    const outcomes: boolean[][] = [];
    for (const seed of range(REPLICATES))
      outcomes.push(await findingsOf(simulate(seed), estimator, seed));
    const [refused, ...rates] = range(1 + tests.length).map((at) =>
      mean(outcomes.map((outcome) => Number(outcome[at]))),
    );
    const cells = rates.map((rate, at) =>
      checkedRate({ cell: `${estimator}, ×${spread}: ${tests[at]}`, rate, replicates: REPLICATES }),
    );
    rows.push([`\`${estimator}\``, `×${spread}`, refused.toFixed(3), ...cells]);
  }
  return `${markdownTable(['Estimator', 'Noise of the 15', 'Refused', ...tests], rows)}\n\n${REPLICATES} studies each, with 500 flips. A refused study has no findings.`;
}
