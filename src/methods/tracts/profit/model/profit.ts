// Does the mean profile change over visits? Tests every tract and metric, and fills tidy tables.
import { InputError, type Warn } from '../../../../common/errors.js';
import { counted, listSome } from '../../../../common/wording.js';
import type { Tract } from '../../../../domain/tract.js';
import type { Rows } from '../../../../math/matrices.js';
import { indicesWhere, pickFrom, sum } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { rowsWith } from '../../../../stats/functional/tract-design.js';
import { mapItems } from '../../../../stats/tasks/map.js';
import { calibrate, type Calibration, type ProfitTest, type TractTest } from './calibrations.js';
import {
  type Projections,
  type ProjectionSettings,
  projectProfiles,
  type Visits,
} from './projections.js';
import { SHOWN_TIMES } from './time-model.js';

export interface ProfitSettings extends Omit<ProjectionSettings, 'isUnderNull'> {
  test: ProfitTest;
  resamples: number;
  /** The name of the time column, which stands as the contrast. */
  time: string;
}

type Row<Numbers extends string> = Record<'tract' | 'metric', string> & Record<Numbers, number>;

export type ProfitTables = {
  global: (Row<'n' | 'stat' | 'p' | 'p_adjusted' | 'subjects'> & { contrast: string })[];
  directions: (Row<'direction' | 'variance' | 'share' | 'slope' | 'stat' | 'p' | 'p_fwe'> & {
    covariance: string;
  })[];
  eigenfunctions: Row<'direction' | 'node' | 'position' | 'value'>[];
  mean: Row<'time' | 'node' | 'position' | 'value'>[];
  trends: Row<'direction' | 'time' | 'value'>[];
};

type DetailTables = Omit<ProfitTables, 'global'>;

/** What one metric of one tract gives. It has either `tested` or `failure`. */
interface MetricOutcome {
  name: string;
  row: ProfitTables['global'][number];
  tested?: { test: TractTest; details: DetailTables; converged: boolean };
  failure?: string;
}

const FEWEST_NODES = 3;

/** The nodes that half of the scans have, and the scans that have half of those: gaps must be short. */
function usablePart(
  profiles: Rows,
  name: string,
  warn: Warn,
): Record<'rows' | 'nodes', Int32Array> {
  const present = rowsWith(profiles);
  const hasHalf = (among: Int32Array, valueAt: (at: number) => number): boolean => {
    let count = 0;
    for (let at = 0; at < among.length; at++) count += Number(!Number.isNaN(valueAt(among[at])));
    return 2 * count >= among.length;
  };
  const all = Int32Array.from(profiles[0].keys());
  const common = indicesWhere(all.length, (node) => hasHalf(present, (row) => profiles[row][node]));
  const rows = present.filter((row) => hasHalf(common, (node) => profiles[row][node]));
  const nodes = common.filter((node) => rows.some((row) => !Number.isNaN(profiles[row][node])));
  if (nodes.length >= FEWEST_NODES && nodes.length < all.length)
    warn(`${name}: left out ${counted(all.length - nodes.length, 'node')} that most scans lack.`);
  if (nodes.length >= FEWEST_NODES && rows.length < present.length)
    warn(`${name}: left out ${counted(present.length - rows.length, 'scan')} lacking most nodes.`);
  return { rows, nodes };
}

function describe(
  { tract, metric }: Row<never>,
  { nodes, positions }: Pick<Tract, 'nodes' | 'positions'>,
  { functions, variances, series, mean, start, span }: Projections,
  test: TractTest,
): DetailTables {
  const tables: DetailTables = { directions: [], eigenfunctions: [], mean: [], trends: [] };
  const times = SHOWN_TIMES.map((time) => start + span * time);
  mean.forEach((profile, at) =>
    profile.forEach((value, nodeIndex) => {
      const time = times[at];
      tables.mean.push({
        tract,
        metric,
        time,
        node: nodes[nodeIndex],
        position: positions[nodeIndex],
        value,
      });
    }),
  );
  series.forEach(({ model, white, covariance }, at) => {
    const direction = at + 1;
    const { stat, p, adjusted } = test.directions[at];
    tables.directions.push({
      tract,
      metric,
      direction,
      variance: variances[at],
      share: variances[at] / sum(variances),
      covariance: covariance.kind,
      slope: (model.coordinates(white)[0] * model.slopeUnit) / span,
      stat,
      p,
      p_fwe: adjusted,
    });
    functions[at].forEach((value, nodeIndex) => {
      const node = nodes[nodeIndex];
      const position = positions[nodeIndex];
      tables.eigenfunctions.push({ tract, metric, direction, node, position, value });
    });
    model
      .fit(white)
      .subarray(model.scans)
      .forEach((value, step) =>
        tables.trends.push({ tract, metric, direction, time: times[step], value }),
      );
  });
  return tables;
}

async function testMetric(
  { tract, metric }: { tract: Tract; metric: string },
  study: Visits,
  settings: ProfitSettings,
  calibration: Calibration,
  warn: Warn,
): Promise<MetricOutcome> {
  const profiles = tract.metrics.get(metric)!;
  const names = { tract: tract.name, metric };
  const name = `${tract.name} ${metric}`;
  const { rows, nodes } = usablePart(profiles, name, warn);
  const visits: Visits = {
    times: pickFrom(study.times, rows),
    units: rows.map((row) => study.units[row]),
    unitCount: study.unitCount,
    covariates: study.covariates.map((values) => pickFrom(values, rows)),
  };
  const counts = { n: rows.length, subjects: new Set(visits.units).size };
  const untested = {
    ...names,
    contrast: settings.time,
    ...counts,
    stat: NaN,
    p: NaN,
    p_adjusted: NaN,
  };
  const positions = pickFrom(tract.positions, nodes);
  let projections: Projections;
  try {
    if (nodes.length < FEWEST_NODES)
      throw new InputError(`Fewer than ${FEWEST_NODES} nodes are in half of the scans.`);
    const used = Array.from(rows, (row) => pickFrom(profiles[row], nodes));
    const isUnderNull = settings.test === 'flip';
    projections = projectProfiles(used, positions, visits, { ...settings, isUnderNull });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { name, row: untested, failure: `${name} cannot be tested. ${error.message}` };
  }
  const test = await calibration.test(projections, visits);
  const places = { nodes: pickFrom(tract.nodes, nodes), positions };
  return {
    name,
    row: { ...untested, stat: test.stat, p: test.p },
    tested: {
      test,
      details: describe(names, places, projections, test),
      converged: projections.series.every(({ covariance }) => covariance.converged),
    },
  };
}

export async function testChange(
  tracts: readonly Tract[],
  study: Visits,
  settings: ProfitSettings,
  context: ModelContext,
): Promise<ProfitTables> {
  const { seed } = context;
  const { resamples } = settings;
  const jobs = tracts.flatMap((tract) =>
    [...tract.metrics.keys()].map((metric) => ({ tract, metric })),
  );
  const calibration = calibrate(settings.test, { resamples, subjects: study.unitCount, seed }, () =>
    context.device(50 * jobs.length * resamples * study.unitCount),
  );
  const outcomes = await mapItems(
    context,
    { key: 'Testing tracts', count: jobs.length },
    (at, warn) => testMetric(jobs[at], study, settings, calibration, warn),
  );
  const failures = outcomes.flatMap(({ failure }) => failure ?? []);
  const tests = outcomes.flatMap(({ name, row, tested }) =>
    tested ? { name, row, ...tested } : [],
  );
  if (tests.length === 0)
    throw new InputError(`${failures[0]} No other can be either: check the profiles.`, 'profiles');
  for (const failure of failures) context.warn(failure);
  const unconverged = tests.filter(({ converged }) => !converged).map(({ name }) => name);
  if (unconverged.length > 0)
    context.warn(
      `The covariance between visits did not converge for ${listSome(unconverged)}. With "test: flip" that can cost power, but not validity.`,
    );
  const adjusted = calibration.adjust(tests.map(({ test }) => test));
  tests.forEach(({ row }, at) => (row.p_adjusted = adjusted[at]));
  return {
    global: outcomes.map(({ row }) => row),
    directions: tests.flatMap(({ details }) => details.directions),
    eigenfunctions: tests.flatMap(({ details }) => details.eigenfunctions),
    mean: tests.flatMap(({ details }) => details.mean),
    trends: tests.flatMap(({ details }) => details.trends),
  };
}
