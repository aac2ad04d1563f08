// The test of change over visits: its paper's tables, its false positives, and the paper's public data.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { LazyDevice } from '../../../src/compute/open-device.js';
import { fitProfit, type FitProfitOptions, profit, readTable } from '../../../src/index.js';
import { innerProducts } from '../../../src/math/matrices.js';
import { positionsByLabel, range } from '../../../src/math/vectors.js';
import {
  calibrate,
  type ProfitTest,
} from '../../../src/methods/tracts/profit/model/calibrations.js';
import {
  likelihoodRatioTest,
  squaredNormals,
} from '../../../src/methods/tracts/profit/model/likelihood-ratio.js';
import {
  projectProfiles,
  whitenColumns,
} from '../../../src/methods/tracts/profit/model/projections.js';
import { timeColumns, TimeModel } from '../../../src/methods/tracts/profit/model/time-model.js';
import { whitener } from '../../../src/stats/mixed/random-effects.js';
import { markdownTable } from '../../markdown.js';
import { markedRate, shareAtMost, standardError } from '../../rates.js';
import { MS_PROFILES } from '../../refund.js';
import { inScratch } from '../../scratch.js';
import {
  type ClinicDesign,
  clinicVisits,
  type PaperDesign,
  paperVisits,
  type VisitStudy,
  WAVES,
} from '../../simulator/tracts/profit.js';
import { checkedRate } from '../../verdict.js';

const RESAMPLES = 1000;

/** The likelihood ratio's p with the true directions and the true covariance between visits. */
function knownP({ tracts: { tract }, covariates }: VisitStudy, seed: number): number {
  const times = Float64Array.from(covariates.time);
  const subjects = positionsByLabel(covariates.subject).map((scans) => Int32Array.from(scans));
  const plain = timeColumns(times, [], 'broken-line');
  const draws = squaredNormals(RESAMPLES - 1, seed);
  const directions = WAVES.map((wave) => tract.positions.map((at) => wave(at) / 101));
  const p = innerProducts(directions, tract.metrics.fa).map((scores, at) => {
    const truth = {
      functions: WAVES.map((wave) => times.map(wave)),
      covariance: Float64Array.of(4 - at, 0, 0, 2 - at),
      noise: [2, 4 / 3][at] + 10 / 101,
    };
    const whiten = whitener(truth, subjects);
    const columns = whitenColumns(plain, whiten);
    const series = { model: new TimeModel(columns), columns, white: whiten(scores) };
    return likelihoodRatioTest(series, draws).p;
  });
  return 2 * Math.min(...p);
}

interface PaperStudy extends PaperDesign {
  replicates: number;
  /** Each test to run, with its published rates. */
  published: Partial<Record<ProfitTest | 'known', string>>;
}

const USUAL: PaperDesign = { subjects: 200, visits: [8, 12] };
const PAPER_STUDIES: PaperStudy[] = [
  {
    ...USUAL,
    subjects: 100,
    replicates: 1000,
    published: { 'likelihood-ratio': '0.013, 0.057, 0.110, 0.157', flip: '' },
  },
  {
    ...USUAL,
    replicates: 1000,
    published: {
      'likelihood-ratio': '0.010, 0.046, 0.095, 0.145',
      known: '0.048 at 0.05',
      'l2-mixture': '0.063 at 0.05',
      'l2-bootstrap': '0.017 at 0.05',
    },
  },
  {
    ...USUAL,
    visits: [15, 20],
    replicates: 400,
    published: { 'likelihood-ratio': '0.009, 0.047, 0.096, 0.140' },
  },
  ...[0.5, 1].map((change) => ({
    ...USUAL,
    change,
    replicates: 100,
    published: { 'likelihood-ratio': '', known: '', flip: '' },
  })),
];

async function paperRows(study: PaperStudy, lazy: LazyDevice): Promise<string[][]> {
  const { subjects, replicates, published, change = 0 } = study;
  const tests = Object.keys(published) as (keyof typeof published)[];
  const p = tests.map((): number[] => []);
  for (const seed of range(replicates)) {
    const data = paperVisits(study, seed);
    const { positions, metrics } = data.tracts.tract;
    const { time, subject } = data.covariates;
    const visits = {
      times: Float64Array.from(time),
      units: Int32Array.from(subject),
      unitCount: subjects,
      covariates: [],
    };
    const project = (isUnderNull: boolean): ReturnType<typeof projectProfiles> =>
      projectProfiles(metrics.fa, positions, visits, {
        varianceShare: 0.9,
        isUnderNull,
        visitCovariance: isUnderNull ? 'auto' : 'components',
      });
    const asPublished = project(false);
    for (const [at, test] of tests.entries()) {
      if (test === 'known') p[at].push(knownP(data, seed));
      else {
        const resamples = test === 'l2-bootstrap' ? 200 : RESAMPLES;
        const calibration = calibrate(test, { resamples, subjects, seed }, () =>
          lazy.lender(console.warn)(0),
        );
        const projections = test === 'flip' ? project(true) : asPublished;
        p[at].push((await calibration.test(projections, visits)).p);
      }
    }
  }
  return tests.map((test, at) => [
    `${subjects}, ${study.visits.join(' to ')}`,
    String(change),
    test === 'known' ? '`likelihood-ratio`, true covariances' : `\`${test}\``,
    ...[0.01, 0.05, 0.1, 0.15].map((level) => {
      const rate = shareAtMost(p[at], level);
      if (change) return rate.toFixed(2);
      if (test !== 'flip') return markedRate(rate, replicates, level);
      return checkedRate({
        cell: `${subjects} subjects, flip: p ≤ ${level}`,
        rate,
        replicates,
        nominal: level,
      });
    }),
    published[test]!,
    String(replicates),
    standardError(change ? shareAtMost(p[at], 0.05) : 0.05, replicates).toFixed(3),
  ]);
}

export async function profitTables(): Promise<string> {
  const lazy = new LazyDevice({ threads: 1 });
  const rows = [] as string[][];
  for (const study of PAPER_STUDIES) rows.push(...(await paperRows(study, lazy)));
  await lazy.close();
  return markdownTable(
    [
      'Subjects, visits',
      'δ',
      'Test',
      '0.01',
      '0.05',
      '0.10',
      '0.15',
      'Published',
      'Studies',
      'Error at 0.05',
    ],
    rows,
  );
}

const CLINIC: ClinicDesign = { subjects: 60, slopes: 0.2 };
/** With the number of studies, and whether the paper's test runs too. */
const CLINICS: [string, ClinicDesign, number, boolean?][] = [
  ['60 subjects', CLINIC, 500, true],
  ['10% of nodes missing', { ...CLINIC, missing: 0.1 }, 1000],
  ['Later scans lose one end', { ...CLINIC, losesEnd: true }, 500],
  ['Skewed, and unequal noise', { ...CLINIC, isUneven: true }, 500],
  ['20 subjects', { ...CLINIC, subjects: 20 }, 500, true],
];

export async function profitNullRates(): Promise<string> {
  const rows: string[][] = [];
  for (const [name, design, replicates, withPaper] of CLINICS) {
    const rateOf = async (options: Partial<FitProfitOptions>): Promise<number> => {
      const p: number[] = [];
      for (const seed of range(replicates)) {
        const { global } = await fitProfit(clinicVisits(design, seed), {
          subject: 'subject',
          time: 'time',
          formula: '~ group + age',
          ...options,
          resamples: 500,
          threads: 1,
          seed,
        });
        p.push(global[0].p);
      }
      return shareAtMost(p, 0.05);
    };
    rows.push([
      name,
      checkedRate({ cell: name, rate: await rateOf({}), replicates }),
      withPaper
        ? markedRate(
            await rateOf({ test: 'likelihood-ratio', visitCovariance: 'components' }),
            replicates,
          )
        : '',
      String(replicates),
      standardError(0.05, replicates).toFixed(3),
    ]);
  }
  return markdownTable(['Study', 'Defaults', "The paper's test", 'Studies', 'Error'], rows);
}

export const MS_VISITS = {
  profiles: { FA: MS_PROFILES },
  tracts: 'cca',
  where: 'case == 1',
  time: 'visit.time',
};

export async function profitOnRealData(): Promise<string> {
  if (!existsSync(MS_VISITS.profiles.FA)) return `Skipped: there is no ${MS_VISITS.profiles.FA}.`;
  const rows = [['Published', '162', '0, 0.002, 0, 0.24, 0', '']];
  for (const options of [
    { test: 'likelihood-ratio', visitCovariance: 'components' },
    { test: 'flip' },
  ] as const)
    await inScratch(async (output) => {
      await profit({ ...MS_VISITS, ...options, resamples: 10_000, output });
      const cells = async (file: string, column: string): Promise<number[]> => {
        const table = await readTable(join(output, file));
        return table.rows.map((row) => Number(row.cells[table.columns.indexOf(column)]));
      };
      const shown = async (file: string): Promise<string> =>
        (await cells(file, 'p')).map((p) => p.toFixed(4)).join(', ');
      rows.push([
        `\`${options.test}\``,
        String(await cells('global.csv', 'subjects')),
        await shown('directions.csv'),
        await shown('global.csv'),
      ]);
    });
  return markdownTable(['Test', 'Patients', "Each direction's p", 'Whole tract'], rows);
}
