import { type Method } from '../../../analysis/method.js';
import { listCurves } from '../../../analysis/outputs/single-contrasts.js';
import { type TractPlan } from '../../../analysis/tract/method.js';
import { tractSource } from '../../../analysis/tract/source.js';
import type { TractStudy } from '../../../analysis/tract/study.js';
import { InputError, type Warn } from '../../../common/errors.js';
import { counted, grouped } from '../../../common/wording.js';
import type { Rows } from '../../../math/matrices.js';
import { mean, range } from '../../../math/vectors.js';
import { checkOptions, refuseRepeats, warnOfPaperOptions, warnOfSome } from './checks.js';
import { planEffect } from './model/effects.js';
import { fitBayesian, type PlannedTract } from './model/fit.js';
import { standardise } from './model/standardise.js';
import { type BayesianTables, COLUMNS } from './model/tables.js';
import type { BayesianModelOptions } from './options.js';
import { describeOutcome } from './outcome.js';

/** Of subjects, over all tracts. */
const MOST_PAIRS = 1_000_000;
const FEW_DF = 10;
const MANY_GAPS = 0.05;

/** Of the values of those who have the tract. */
function gapShare(rows: Rows): number {
  const shares = rows.map((row) => mean(row.map((value) => Number(Number.isNaN(value)))));
  return mean(shares.filter((share) => share < 1));
}

export function planEach(
  study: TractStudy,
  options: BayesianModelOptions,
  warn: Warn,
): PlannedTract[] {
  const contrasts = listCurves(study);
  const [unusable, thin, unknown, partial, few, sharp, uneven] = range(7).map((): string[] => []);
  const planned = study.tracts.flatMap((tract) => {
    const data = standardise(tract, study.design, options.splines);
    for (const name of tract.metrics.keys())
      if (!data?.metrics.some((metric) => metric.name === name))
        unusable.push(`${tract.name} ${name}`);
    if (!data) return [];
    const effects = data.metrics.flatMap(({ name, nodes }, metric) => {
      const left = tract.nodes.length - nodes.length;
      if (left > 0) thin.push(`${tract.name} ${name} (${left})`);
      return contrasts.flatMap((contrast) => {
        const effect = planEffect(data, metric, contrast, options.errors);
        const place = `${contrast.name} in ${tract.name} ${name}`;
        if (!effect) unknown.push(place);
        else if (effect.df < FEW_DF) few.push(place);
        if (effect && effect.nodes.length < nodes.length)
          partial.push(`${place} (${nodes.length - effect.nodes.length})`);
        if (effect?.isSharp) sharp.push(place);
        if (effect?.isUneven && !effect.errors) uneven.push(place);
        return effect ?? [];
      });
    });
    return effects.length > 0 ? { data, effects } : [];
  });
  const rule = 'vary and have more values than the design has columns';
  if (planned.length === 0)
    throw new InputError(
      unknown.length > 0
        ? `No contrast can be estimated with an error (first, ${unknown[0]}). Use fewer terms, or more subjects in each group.`
        : `No tract has 4 nodes that ${rule}. Check the profiles, or use fewer terms.`,
    );
  warnOfSome(
    study.tracts
      .filter(({ metrics }) => [...metrics.values()].some((rows) => gapShare(rows) > MANY_GAPS))
      .map(({ name }) => name),
    (list) =>
      `Over ${100 * MANY_GAPS}% of values are missing in ${list}. With 10% missing, 95% bands held a real effect in 90% of simulations.`,
    warn,
  );
  warnOfSome(unusable, (list) => `Left out for want of 4 nodes that ${rule}: ${list}.`, warn);
  warnOfSome(
    thin,
    (list) => `Nodes are analysed only if they ${rule}. Some are not: ${list}.`,
    warn,
  );
  warnOfSome(
    unknown,
    (list) =>
      `Left out, as the subjects who have the tract cannot estimate it with an error: ${list}.`,
    warn,
  );
  warnOfSome(
    partial,
    (list) =>
      `Some nodes are left out of an effect, as the subjects who have them cannot estimate it with an error: ${list}.`,
    warn,
  );
  warnOfSome(
    few,
    (list) =>
      `Some effects rest on so few subjects (under ${FEW_DF} degrees of freedom) that their bands may not hold their level: ${list}.`,
    warn,
  );
  warnOfSome(
    uneven,
    (list) =>
      `Some effects rest on subjects who vary more than the rest, so their bands may be too narrow: ${list}. Set "errors" to robust, or use varying-coefficient.`,
    warn,
  );
  const outcome =
    options.effect === 'sample'
      ? 'Their bands are for a smoothed effect, which spreads to nodes nearby'
      : 'What the splines miss is added node by node, so these curves are not smooth';
  warnOfSome(
    sharp,
    (list) =>
      `Some effects are sharper than ${options.splines} splines can follow: ${list}. ${outcome}. To follow them, raise "splines".`,
    warn,
  );
  return planned;
}

export function bayesianMethod(
  options: BayesianModelOptions,
): Method<TractStudy, TractPlan<BayesianTables>> {
  return {
    relatedRows: 'unsupported',
    plan: (study, warn) => {
      const { sample } = study;
      refuseRepeats(sample);
      checkOptions(study, options);
      warnOfPaperOptions(options, warn);
      const tracts = planEach(study, options, warn);
      const sizes = tracts.map(({ data }) => data.design.rows.length);
      const hasPairs = sizes.reduce((sum, n) => sum + (n * (n - 1)) / 2, 0) <= MOST_PAIRS;
      if (!hasPairs)
        warn(
          `There are over ${grouped(MOST_PAIRS)} pairs of subjects over all tracts, so co-clustering is left out. Choose fewer "tracts" to have it.`,
        );
      const ids = Array.from(sample.kept, (row) => sample.ids[row] ?? `scan ${row + 1}`);
      const { coclustering, ...columns } = COLUMNS;
      const { chains, warmup, draws } = options;
      return {
        description: [
          `for each tract, ${counted(chains, 'chain')} of ${grouped(warmup)} sweeps of warm-up and ${counted(draws, 'draw')}`,
        ],
        columns: { ...columns, ...(hasPairs && { coclustering }) },
        workPerNode: {
          serialSeconds:
            1e-7 * chains * (warmup + draws) * study.design.rowCount * study.design.columns.length,
          parallelSeconds: 0,
        },
        figures: async (view) => (await import('./report.js')).bayesianFigures(view, options),
        pieces: tracts.length > 1 ? tracts.length : chains,
        run: async (context) => {
          const tables = await fitBayesian(tracts, hasPairs ? ids : undefined, options, context);
          return describeOutcome(tables, context.warn);
        },
      };
    },
  };
}

export const analysis = tractSource(bayesianMethod);
