import * as z from 'zod';
import { type Method, type Result } from '../../../analysis/method.js';
import { numberList } from '../../../analysis/options/kinds.js';
import { type TractPlan } from '../../../analysis/tract/method.js';
import { describeTracts, type GlobalRow } from '../../../analysis/tract/rows.js';
import { tractSource } from '../../../analysis/tract/source.js';
import type { TractStudy } from '../../../analysis/tract/study.js';
import { InputError } from '../../../common/errors.js';
import { listSome } from '../../../common/wording.js';
import type { Tract } from '../../../domain/tract.js';
import type { ModelContext } from '../../../stats/context.js';
import { adjustByHolm } from '../../../stats/corrections/holm.js';
import { checkEstimability } from '../../../stats/design/estimability.js';
import type { Band } from '../../../stats/resampling/curves/bands.js';
import { normalDraws } from '../../../stats/resampling/curves/multipliers.js';
import { mapItems } from '../../../stats/tasks/map.js';
import { describeErrorsRows } from '../shared/model/error-choices.js';
import { checkStudy, doubtAbout, type RegionOptions, singleContrasts } from './checks.js';
import { type Curve, prepareCurve } from './model/curve.js';
import { estimateCurves } from './model/estimate-curves.js';
import { degrasBand, ellipsoidBand } from './model/region-bands.js';
import { componentMargins, testCurve } from './model/region.js';
import { curveRows, REGION_COLUMNS, type RegionTables } from './tables.js';

type BandMaker = (curve: Curve) => Promise<Band> | Band | undefined;

interface TractMetric {
  tract: Tract;
  metric: string;
}

/** What one metric of one tract gives, over all contrasts. */
interface MetricOutcome {
  parts: RegionTables[];
  tuning: object[];
  /** Warnings of what could not be estimated. */
  leftOut: string[];
  /** Why its p-values may be too small. */
  doubts: string[];
}

function tractMetrics({ tracts }: TractStudy): TractMetric[] {
  return tracts.flatMap((tract) => [...tract.metrics.keys()].map((metric) => ({ tract, metric })));
}

async function bandMaker(
  { design, contrasts, tracts }: TractStudy,
  options: RegionOptions,
  context: ModelContext,
): Promise<BandMaker> {
  if (options.band === 'none') return () => undefined;
  if (options.band === 'ellipsoid') return (curve) => ellipsoidBand(curve, options);
  const longest = Math.max(...tracts.map(({ nodes }) => nodes.length));
  const draws = normalDraws(Math.min(longest, design.rowCount), options.resamples, context.seed);
  const values = tracts.reduce((sum, { nodes, metrics }) => sum + nodes.length * metrics.size, 0);
  const device = await context.device(2 * draws.values.length * values * contrasts.length);
  return (curve) => degrasBand(curve, options, draws, device);
}

/** Each contrast is a family of its own. */
function adjustAcrossTracts(rows: readonly GlobalRow[]): void {
  for (const name of new Set(rows.map(({ contrast }) => contrast))) {
    const family = rows.filter(({ contrast }) => contrast === name);
    adjustByHolm(family.map(({ p }) => p)).forEach((p, at) => (family[at].p_adjusted = p));
  }
}

async function testMetric(
  { tract, metric }: TractMetric,
  study: TractStudy,
  options: RegionOptions,
  bandOf: BandMaker,
): Promise<MetricOutcome> {
  const outcome: MetricOutcome = { parts: [], tuning: [], leftOut: [], doubts: [] };
  // The paper's calibrations set their own degrees of freedom.
  const isPublished = options.calibration === 'normal' || options.calibration === 't';
  const choices: RegionOptions = isPublished ? { ...options, errors: 'exchangeable' } : options;
  const estimates = estimateCurves(tract, metric, study, choices, (message) =>
    outcome.leftOut.push(message),
  );
  for (const estimate of estimates) {
    const curve = { ...estimate, ...prepareCurve(estimate, options.smoothing) };
    const region = testCurve(curve, options);
    const margins = componentMargins(region, options);
    const result = { tract, metric, curve, region, margins, band: await bandOf(curve) };
    outcome.parts.push(curveRows(result));
    const { contrast, smoothingDf } = curve;
    if (smoothingDf)
      outcome.tuning.push({ tract: tract.name, metric, contrast, spline_df: smoothingDf });
    const doubt = doubtAbout(result, options);
    if (doubt) outcome.doubts.push(doubt);
  }
  return outcome;
}

async function run(
  study: TractStudy,
  options: RegionOptions,
  context: ModelContext,
): Promise<Result<RegionTables>> {
  const bandOf = await bandMaker(study, options, context);
  const jobs = tractMetrics(study);
  const outcomes = await mapItems(context, { key: 'Testing tracts', count: jobs.length }, (at) =>
    testMetric(jobs[at], study, options, bandOf),
  );
  const parts = outcomes.flatMap((outcome) => outcome.parts);
  const tuning = outcomes.flatMap((outcome) => outcome.tuning);
  const leftOut = outcomes.flatMap((outcome) => outcome.leftOut);
  for (const message of leftOut) context.warn(message);
  if (parts.length === 0)
    throw new InputError(
      `No tract can be tested. ${leftOut[0]} Check the profiles and the formula.`,
    );
  const doubts = new Map<string, Set<string>>();
  jobs.forEach(({ tract, metric }, at) => {
    for (const doubt of outcomes[at].doubts)
      doubts.set(doubt, (doubts.get(doubt) ?? new Set()).add(`${tract.name} ${metric}`));
  });
  for (const [doubt, places] of doubts)
    context.warn(`The p-values of ${listSome([...places], 4)} may be too small. ${doubt}.`);

  const tables: RegionTables = {
    global: parts.flatMap(({ global }) => global),
    local: parts.flatMap(({ local }) => local),
    components: parts.flatMap(({ components }) => components),
    eigenfunctions: parts.flatMap(({ eigenfunctions }) => eigenfunctions),
    errors: parts.flatMap(({ errors }) => errors),
  };
  const { errors } = tables;
  adjustAcrossTracts(tables.global);
  return {
    tables,
    results: {
      ...(tuning.length > 0 && { tuning }),
      global: tables.global,
      ...(errors.length > 0 && { errors }),
    },
    findings: [...describeTracts(tables.global, options.alpha), ...describeErrorsRows(errors)],
  };
}

export function regionMethod(options: RegionOptions): Method<TractStudy, TractPlan<RegionTables>> {
  return {
    relatedRows: 'subject',
    plan: (study, warn) => {
      const contrasts = singleContrasts(study.contrasts, options.contrasts === undefined, warn);
      checkEstimability(study.design, contrasts, warn);
      checkStudy(study, options);
      const band = options.band === 'none' ? 'no' : options.band;
      return {
        description: contrasts.map(({ name }) => `${name}: ${options.region} test, ${band} band`),
        columns: REGION_COLUMNS,
        pieces: tractMetrics(study).length,
        workPerNode: {
          serialSeconds: 3e-6 * contrasts.length * study.design.rowCount,
          parallelSeconds:
            options.band === 'degras' ? 5e-9 * contrasts.length * options.resamples : 0,
        },
        figures: async (view) =>
          (await import('./report.js')).regionFigures(
            { ...view, study: { ...study, contrasts } },
            options,
          ),
        run: (context) => run({ ...study, contrasts }, options, context),
      };
    },
  };
}

export const analysis = {
  ...tractSource(regionMethod),
  // On arrays it may also be a curve, with a value for each node.
  arrayForms: { nullValue: z.union([z.number(), numberList]).default(0) },
};
