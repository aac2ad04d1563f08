// False positives and band coverage of the varying-coefficient model.
import {
  fitVaryingCoefficient,
  type FitVaryingCoefficientOptions,
  type ProfileArrays,
} from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { evenPositions, mean, range } from '../../../src/math/vectors.js';
import { markdownTable } from '../../markdown.js';
import { markedRate, shareAtMost, standardError } from '../../rates.js';
import { dropNodes, meanProfile, smoothCurve } from '../../simulator/tracts/tracts.js';
import { checkedCoverage, checkedRate } from '../../verdict.js';

const REPLICATES = 1000;
const RATES = ['p', 'p_fdr', 'p_fwe', 'Whole tract'];
const COLUMNS = [...RATES, 'Band, no effect', 'Band, an effect'];
const INVALID_STUDY = 'The same without `subject` (invalid)';

interface Simulated {
  arrays: ProfileArrays;
  options: FitVaryingCoefficientOptions;
  /** The true curve of contrast `curved` in the first metric, if there is such a contrast. */
  curved?: Float64Array;
}

/** After Zhu, Li and Kong (2012). The second covariate has no effect. */
function twoResponses(random: Random, subjects: number, missing: number): Simulated {
  const positions = evenPositions(50);
  const x1 = range(subjects).map(() => random.normal());
  const x2 = x1.map((value) => (value + random.normal()) / Math.SQRT2);
  const response = (
    curves: (s: number) => number[],
    variances: number[],
    noise: number,
  ): Float64Array[] => {
    const profiles = x1.map((x) => {
      const [sine, cosine] = variances.map((variance) => Math.sqrt(2 * variance) * random.normal());
      return positions.map((s) => {
        const [intercept, slope] = curves(s);
        const deviation = sine * Math.sin(2 * Math.PI * s) + cosine * Math.cos(2 * Math.PI * s);
        return intercept + slope * x + deviation + Math.sqrt(noise) * random.normal();
      });
    });
    dropNodes(profiles, missing, random);
    return profiles;
  };
  const metrics = {
    first: response((s) => [s ** 2, (1 - s) ** 2], [1.2, 0.6], 0.2),
    second: response((s) => [5 * (s - 0.5) ** 2, Math.sqrt(s)], [0.5, 1], 0.1),
  };
  return {
    arrays: { tracts: { tract: { positions, metrics } }, covariates: { x1, x2 } },
    options: { formula: '~ x1 + x2', contrasts: { absent: 'x2', curved: 'x1' } },
    curved: positions.map((s) => (1 - s) ** 2),
  };
}

export interface NullStudy {
  /** Each subject's group. */
  groups: number[];
  /** The errors' size in group 1, against the rest. */
  spread?: number;
  isSkewed?: boolean;
  /** The most scans a subject. Each has from one to this many, which correlate at 0.7. */
  scans?: number;
  tracts?: number;
  /** Shares of nodes, and of whole profiles, that are missing. */
  missing?: number;
  absent?: number;
  /** Half of group 1 lacks the tract's first fifth. */
  isCutShort?: boolean;
}

/** FA-like profiles of 30 nodes, which depend on age and not on group. */
export function nullProfiles(random: Random, study: NullStudy): ProfileArrays {
  const { groups, spread = 1, scans = 1, tracts = 1, missing = 0, absent = 0 } = study;
  const positions = evenPositions(30);
  const draw = study.isSkewed ? (): number => -Math.log(random.uniform()) - 1 : undefined;
  const rows = groups.flatMap((group, subject) => {
    const age = random.normal() + group / 2;
    return range(1 + random.below(scans)).map((visit) => ({ subject, group, age, visit }));
  });
  const tractAt = (tract: number): ProfileArrays['tracts'][string] => {
    const lasting = groups.map(() => smoothCurve(positions, random, draw));
    const fa = rows.map(({ subject, group, age }) => {
      const passing = smoothCurve(positions, random, draw);
      const size = group === 1 ? spread : 1;
      const profile = positions.map((position, node) => {
        const deviation =
          scans > 1 ? 0.84 * lasting[subject][node] + 0.55 * passing[node] : passing[node];
        return (
          meanProfile(position, tract) -
          0.02 * age * position +
          size * (0.03 * deviation + 0.008 * random.normal())
        );
      });
      if (study.isCutShort && group === 1 && subject % 2 === 0) profile.fill(NaN, 0, 6);
      return random.uniform() < absent ? profile.fill(NaN) : profile;
    });
    dropNodes(fa, missing, random);
    return { positions, metrics: { fa } };
  };
  const column = (key: keyof (typeof rows)[number]): number[] => rows.map((row) => row[key]);
  return {
    tracts: Object.fromEntries(range(tracts).map((tract) => [`tract${tract}`, tractAt(tract)])),
    covariates: {
      subject: column('subject'),
      group: column('group'),
      age: column('age'),
      visit: column('visit'),
    },
  };
}

export const groupsOf = (...sizes: number[]): number[] =>
  sizes.flatMap((size, group) => range(size).map(() => group));

function likeFa(
  study: NullStudy,
  options: FitVaryingCoefficientOptions = {},
): (random: Random) => Simulated {
  return (random) => ({
    arrays: nullProfiles(random, study),
    options: {
      formula: '~ factor(group) + age',
      contrasts: { absent: 'group', curved: 'age' },
      ...options,
    },
    curved: evenPositions(30).map((position) => -0.02 * position),
  });
}

const even = groupsOf(20, 20);
const unbalanced = groupsOf(88, 8);
const STUDIES: Record<string, (random: Random) => Simulated> = {
  'Two responses, 100 subjects': (random) => twoResponses(random, 100, 0),
  'The same, 10% of nodes missing': (random) => twoResponses(random, 100, 0.1),
  'FA-like, 20 + 20': likeFa({ groups: even }),
  '10% of nodes missing': likeFa({ groups: even, missing: 0.1 }),
  'Half of one group cut short': likeFa({ groups: even, isCutShort: true }),
  'Skewed errors': likeFa({ groups: even, isSkewed: true }),
  '8 + 8': likeFa({ groups: groupsOf(8, 8) }),
  '88 + 8': likeFa({ groups: unbalanced }),
  '88 + 8, the 8 twice as variable': likeFa({ groups: unbalanced, spread: 2 }),
  'Three groups of 15, tested jointly': likeFa({ groups: groupsOf(15, 15, 15) }),
  '20 + 20 with 1 to 4 scans each, `subject`': likeFa(
    { groups: even, scans: 4 },
    { subject: 'subject' },
  ),
  [INVALID_STUDY]: likeFa({ groups: even, scans: 4 }),
  '6 tracts, 10% of profiles missing': likeFa({ groups: even, tracts: 6, absent: 0.1 }),
};

async function ratesOf(name: string, simulate: (random: Random) => Simulated): Promise<string[]> {
  const outcomes: number[][] = [];
  for (const replicate of range(REPLICATES)) {
    const { arrays, options, curved } = simulate(new Random(replicate, 5e8));
    const fit = await fitVaryingCoefficient(arrays, {
      ...options,
      resamples: 500,
      components: 0,
      seed: replicate,
      threads: 1,
    });
    // With two metrics, the first test is the joint one.
    const [{ tract, metric }] = fit.global;
    const [tracts, nodes] = [fit.global, fit.local].map((rows) =>
      rows.filter((row) => row.contrast === 'absent' && row.metric === metric),
    );
    const covers = (contrast: string, truth?: Float64Array): number => {
      const band = fit.local.filter(
        (row) =>
          row.tract === tract && row.contrast === contrast && row.metric === metric.split('+')[0],
      );
      if (band.every(({ lower }) => Number.isNaN(lower))) return NaN;
      return Number(
        band.every(
          ({ lower, upper }, node) =>
            !((truth?.[node] ?? 0) < lower || (truth?.[node] ?? 0) > upper),
        ),
      );
    };
    const finds = (rows: object[], key: string): number =>
      Number(rows.some((row) => (row as Record<string, number>)[key] <= 0.05));
    outcomes.push([
      shareAtMost(
        nodes.map(({ p }) => p),
        0.05,
      ),
      finds(nodes, 'p_fdr'),
      finds(nodes, 'p_fwe'),
      finds(tracts, 'p_adjusted'),
      covers('absent'),
      covers('curved', curved),
    ]);
  }
  return COLUMNS.map((column, at) => {
    const rate = mean(outcomes.map((outcome) => outcome[at]));
    if (Number.isNaN(rate)) return '';
    const isRate = RATES.includes(column);
    if (name === INVALID_STUDY) return markedRate(rate, REPLICATES, isRate ? 0.05 : 0.95);
    const checked = isRate ? checkedRate : checkedCoverage;
    return checked({ cell: `${name}: ${column}`, rate, replicates: REPLICATES });
  });
}

export async function varyingNullRates(): Promise<string> {
  const rows = [];
  for (const [name, simulate] of Object.entries(STUDIES))
    rows.push([name, ...(await ratesOf(name, simulate))]);
  const table = markdownTable(['Study', ...COLUMNS], rows);
  return `${table}\n\n${REPLICATES.toLocaleString('en-US')} studies each, with 500 flips. The Monte Carlo error is ${standardError(0.05, REPLICATES).toFixed(3)}.`;
}
