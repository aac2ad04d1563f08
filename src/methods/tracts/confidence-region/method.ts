import type { TractMethod, TractOutcome } from '../../../analysis/tract/method.js';
import { describeTracts, type GlobalRow } from '../../../analysis/tract/rows.js';
import type { TractStudy } from '../../../analysis/tract/study.js';
import { InputError, type Warn } from '../../../common/errors.js';
import { listSome } from '../../../common/wording.js';
import type { ModelContext } from '../../../stats/context.js';
import { adjustByHolm } from '../../../stats/corrections/holm.js';
import { checkEstimability } from '../../../stats/design/estimability.js';
import type { Band } from '../../../stats/resampling/curves/bands.js';
import { normalDraws } from '../../../stats/resampling/curves/multipliers.js';
import { checkStudy, doubtAbout, type RegionOptions, singleContrasts } from './checks.js';
import { type Curve, prepareCurve } from './model/curve.js';
import { estimateCurves } from './model/estimate-curves.js';
import { degrasBand, ellipsoidBand } from './model/region-bands.js';
import { componentMargins, testCurve } from './model/region.js';
import { curveRows, REGION_COLUMNS, type RegionTables } from './tables.js';

async function bandMaker(
  { design, contrasts, tracts }: TractStudy,
  options: RegionOptions,
  context: ModelContext,
): Promise<(curve: Curve) => Promise<Band> | Band | undefined> {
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

async function run(
  study: TractStudy,
  options: RegionOptions,
  context: ModelContext,
): Promise<TractOutcome<RegionTables>> {
  const bandOf = await bandMaker(study, options, context);
  const parts: RegionTables[] = [];
  const tuning: object[] = [];
  const leftOut: string[] = [];
  const doubts = new Map<string, Set<string>>();
  const warn: Warn = (message) => {
    leftOut.push(message);
    context.warn(message);
  };
  const jobs = study.tracts.flatMap((tract) =>
    [...tract.metrics.keys()].map((metric) => ({ tract, metric })),
  );
  context.progress('Testing tracts', 0, jobs.length);
  for (const [at, { tract, metric }] of jobs.entries()) {
    for (const estimate of estimateCurves(tract, metric, study, options, warn)) {
      const curve = { ...estimate, ...prepareCurve(estimate, options.smoothing) };
      const region = testCurve(curve, options);
      const margins = componentMargins(region, options);
      const result = { tract, metric, curve, region, margins, band: await bandOf(curve) };
      parts.push(curveRows(result));
      const { contrast, smoothingDf } = curve;
      if (smoothingDf) tuning.push({ tract: tract.name, metric, contrast, spline_df: smoothingDf });
      const doubt = doubtAbout(result, options);
      if (doubt) doubts.set(doubt, (doubts.get(doubt) ?? new Set()).add(`${tract.name} ${metric}`));
    }
    context.progress('Testing tracts', at + 1, jobs.length);
  }
  if (parts.length === 0)
    throw new InputError(
      `No tract can be tested. ${leftOut[0]} Check the profiles and the formula.`,
    );
  for (const [doubt, places] of doubts)
    context.warn(`The p-values of ${listSome([...places], 4)} may be too small. ${doubt}.`);

  const tables: RegionTables = {
    global: parts.flatMap(({ global }) => global),
    local: parts.flatMap(({ local }) => local),
    components: parts.flatMap(({ components }) => components),
    eigenfunctions: parts.flatMap(({ eigenfunctions }) => eigenfunctions),
  };
  adjustAcrossTracts(tables.global);
  return {
    tables,
    results: { ...(tuning.length > 0 && { tuning }), global: tables.global },
    findings: describeTracts(tables.global, options.alpha),
  };
}

export function regionMethod(options: RegionOptions): TractMethod<RegionTables> {
  return {
    plan: (study, _, warn) => {
      const contrasts = singleContrasts(study.contrasts, options.contrasts === undefined, warn);
      checkEstimability(study.design, contrasts, warn);
      checkStudy(study, options);
      const band = options.band === 'none' ? 'no' : options.band;
      return {
        description: contrasts.map(({ name }) => `${name}: ${options.region} test, ${band} band`),
        columns: REGION_COLUMNS,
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
