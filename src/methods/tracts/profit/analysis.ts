import { type Method, type Result } from '../../../analysis/method.js';
import { type TractPlan } from '../../../analysis/tract/method.js';
import { tractSource } from '../../../analysis/tract/source.js';
import type { TractStudy } from '../../../analysis/tract/study.js';
import { blame, InputError, type Warn } from '../../../common/errors.js';
import { counted, grouped, listSome, quote } from '../../../common/wording.js';
import { columnName, typedColumn } from '../../../stats/design/table.js';
import { type ProfitSettings, type ProfitTables, testChange } from './model/profit.js';
import { countFollowed, FEWEST_FOLLOWED, type Visits } from './model/projections.js';
import { movesWithTime, spansTime } from './model/time-confounding.js';

/** Resamples × subjects. That is 1 GB of signs. */
const MOST_SIGNS = 2.5e8;

const CAUTIONS = {
  'likelihood-ratio':
    'The null law of likelihood-ratio needs the right covariance between visits, and rejects too often where there are few subjects or visits.',
  'l2-mixture': 'l2-mixture is a comparator that does not hold its level.',
  'l2-bootstrap': 'l2-bootstrap is a comparator that does not hold its level.',
};

function readVisits({ sample, subject, blocks, design }: TractStudy, time: string): Visits {
  const { table } = sample;
  if (subject === undefined)
    throw new InputError(
      'It is not known whose each scan is. Name a column in "subject".',
      'subject',
    );
  const column = blame('time', () => typedColumn(table, time));
  if (column.kind !== 'number')
    throw new InputError(
      `${table.source}: column ${quote(time)} holds text, so it cannot time the visits. Give a column of numbers.`,
      'time',
    );
  const times = column.values;
  const units = Int32Array.from(times, (_, row) => blocks?.[row] ?? 0);
  const followed = countFollowed({ times, units });
  if (followed < FEWEST_FOLLOWED)
    throw new InputError(
      `${table.source} has ${counted(followed, 'subject')} with scans at different times, and the test needs ${FEWEST_FOLLOWED}. Check that ${quote(subject)} names the subject and ${quote(time)} times each scan.`,
      'subject',
    );
  const covariates = design.columns.map(({ values }) => values);
  const isNamed = design.terms.some(({ variables }) =>
    variables.some(
      (variable) =>
        variable.column && columnName(table, variable.column) === columnName(table, time),
    ),
  );
  if (isNamed || spansTime(covariates, times))
    throw new InputError(
      `The formula ${isNamed ? 'holds' : 'determines'} ${quote(time)}, which is what is tested. Keep in it only the covariates to adjust for.`,
      'formula',
    );
  return { times, units, unitCount: new Set(units).size, covariates };
}

function warnOfClocks({ design }: TractStudy, visits: Visits, warn: Warn): void {
  for (const { name, values } of design.columns) {
    if (movesWithTime(values, visits))
      warn(
        `${quote(name)} moves in step with the time, so adjusting for it removes the change within subjects. Use its value at the first visit.`,
      );
  }
}

function summarise(tables: ProfitTables, alpha: number, resamples: number): Result<ProfitTables> {
  const tested = tables.global.filter(({ p }) => !Number.isNaN(p));
  const changing = tested
    .filter((row) => row.p_adjusted <= alpha)
    .map(({ tract, metric, p_adjusted }) => `${tract} ${metric} (${p_adjusted.toPrecision(2)})`);
  const named = changing.length > 0 ? `: ${listSome(changing)}` : '';
  return {
    tables,
    results: { tests: tested.length, significant: changing.length, global: tables.global },
    findings: [
      `The mean profile changes in ${changing.length} of ${counted(tested.length, 'test')}, at an adjusted p of ${alpha}${named}.`,
      `No p can be below 1 in ${counted(resamples, 'resample')}.`,
    ],
  };
}

export function profitMethod(
  settings: ProfitSettings & { alpha?: number },
): Method<TractStudy, TractPlan<ProfitTables>> {
  const { time, test, resamples, alpha = 0.05 } = settings;
  return {
    isLongitudinal: true,
    onlyAdjusts: true,
    requireValues: (sample) => blame('time', () => sample.requireValues(time)),
    plan(study, warn) {
      const visits = readVisits(study, time);
      if (test === 'flip' && resamples * visits.unitCount > MOST_SIGNS)
        throw new InputError(
          `With ${counted(visits.unitCount, 'subject')} there can be ${grouped(Math.floor(MOST_SIGNS / visits.unitCount))} resamples at most. Ask for fewer.`,
          'resamples',
        );
      warnOfClocks(study, visits, warn);
      if (test !== 'flip') warn(`${CAUTIONS[test]} Prefer "test: flip".`);
      const names = ['tract', 'metric'] as const;
      const place = ['node', 'position'] as const;
      return {
        description: [
          `${counted(visits.unitCount, 'subject')}, of whom ${countFollowed(visits)} were scanned at different times; test: ${test}`,
        ],
        columns: {
          global: [...names, 'contrast', 'n', 'stat', 'p', 'p_adjusted', 'subjects'],
          directions: [
            ...names,
            'direction',
            'variance',
            'share',
            'covariance',
            'slope',
            'stat',
            'p',
            'p_fwe',
          ],
          eigenfunctions: [...names, 'direction', ...place, 'value'],
          mean: [...names, 'time', ...place, 'value'],
          trends: [...names, 'direction', 'time', 'value'],
        },
        pieces: study.tracts.reduce((count, { metrics }) => count + metrics.size, 0),
        workPerNode: {
          serialSeconds: 2e-5 * visits.times.length,
          parallelSeconds: 1e-9 * resamples * visits.unitCount,
        },
        figures: async (view) => (await import('./report.js')).profitFigures(view, settings),
        run: async (context) =>
          summarise(await testChange(study.tracts, visits, settings, context), alpha, resamples),
      };
    },
  };
}

export const analysis = tractSource(profitMethod);
