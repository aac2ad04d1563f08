import { type Method, type Records, type Result, type Study } from '../../../analysis/method.js';
import { groupsOf, requireColumns, workOf } from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import type { TablePlan } from '../../../analysis/table/method.js';
import { numberColumn } from '../../../analysis/whole/columns.js';
import { rowNames } from '../../../analysis/whole/method.js';
import { InputError } from '../../../common/errors.js';
import { counted, joined, listSome, shortNumber } from '../../../common/wording.js';
import { type Rows, transpose } from '../../../math/matrices.js';
import { quantile, sum, type Vector } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import { chancesOf, fitDensities, flatStart, kernelStart, logsAt } from './model/latent-pca.js';
import { densityPcaOptions } from './options.js';

type Options = Parsed<typeof densityPcaOptions>;

interface Units {
  ids: string[];
  counts: Rows;
}

export function checkDensityOptions(
  { value, counts, interval }: Options,
  hasImages: boolean,
): void {
  if ([value, counts, hasImages || undefined].filter(Boolean).length !== 1)
    throw new InputError('Give one of "value", "counts" and "images".');
  if (counts ? counts.length < 2 : !(interval && interval[0] < interval[1]))
    throw new InputError(
      counts
        ? 'Give two columns of counts or more.'
        : 'Give "interval": the least value that a density covers, and then the greatest.',
      counts ? 'counts' : 'interval',
    );
}

/** @param placeOf For the message about a value beyond the interval. */
export function binned(
  values: ArrayLike<number>,
  { interval, bins, outside }: Options,
  placeOf: (at: number) => string,
): Vector {
  const [low, high] = interval!;
  const counts = new Float64Array(bins);
  for (let at = 0; at < values.length; at++) {
    if (values[at] >= low && values[at] <= high)
      counts[Math.min(bins - 1, Math.floor((bins * (values[at] - low)) / (high - low)))]++;
    else if (outside === 'refuse' && !Number.isNaN(values[at]))
      throw new InputError(
        `${placeOf(at)}: ${shortNumber(values[at], 6)} is beyond the interval. Widen it, or set "outside: drop".`,
        'interval',
      );
  }
  return counts;
}

/** In bins. */
function silverman(counts: Rows): number {
  const widths = counts.map((unitCounts) => {
    const [total, first, second] = [0, 1, 2].map((power) =>
      sum(unitCounts.map((count, bin) => count * bin ** power)),
    );
    return 1.06 * Math.sqrt(Math.max(0, second / total - (first / total) ** 2)) * total ** -0.2;
  });
  return Math.max(1, quantile(widths, 0.5));
}

function fitUnits(given: Units, options: Options, { seed, warn, progress }: ModelContext): Result {
  const isFilled = given.counts.map((unitCounts) => sum(unitCounts) > 0);
  const ids = given.ids.filter((_, at) => isFilled[at]);
  const counts = given.counts.filter((_, at) => isFilled[at]);
  if (ids.length < given.ids.length)
    warn(
      `Left out the units that have no value: ${listSome(given.ids.filter((_, at) => !isFilled[at]))}.`,
    );
  if (ids.length < 3)
    throw new InputError(
      `${counted(ids.length, 'unit')} have values, and at least 3 are needed. Check the identifiers and the interval.`,
    );
  const [low, high] = options.counts ? [0, options.counts.length] : options.interval!;
  const width = (high - low) / counts[0].length;
  const bandwidth = options.bandwidth ?? width * silverman(counts);
  const fit = fitDensities(
    counts,
    options.counts
      ? flatStart(counts[0].length)
      : kernelStart(counts, bandwidth / width, options.components),
    { ...options, seed },
    progress,
  );
  if (!fit.converged && options.maxIterations > 0)
    warn(
      `EM did not converge in ${counted(options.maxIterations, 'step')}. Raise "max-iterations".`,
    );
  if (fit.efficiency < 0.1)
    warn(
      `For some unit only ${shortNumber(100 * fit.efficiency, 2)}% of the draws count. Raise "draws"${options.proposal === 'prior' ? ', or leave "proposal" out' : ''}.`,
    );
  const binOf = (bin: number): Records[0] =>
    options.counts ? { name: options.counts[bin], at: bin + 1 } : { at: low + (bin + 0.5) * width };
  const variances = fit.variances.map((variance, at) => ({
    component: at + 1,
    variance: variance * width,
    share: variance / sum(fit.variances),
  }));
  return {
    tables: {
      eigenfunctions: Array.from(fit.mean, (value, bin) => ({
        ...binOf(bin),
        mean: value,
        ...Object.fromEntries(
          fit.components.map((component, at) => [
            `component${at + 1}`,
            component[bin] / Math.sqrt(width),
          ]),
        ),
      })),
      variances,
      scores: fit.scores.map((unitScores, unit) => ({
        id: ids[unit],
        n: sum(counts[unit]),
        ...Object.fromEntries(
          Array.from(unitScores, (score, at) => [`score${at + 1}`, score * Math.sqrt(width)]),
        ),
      })),
      densities: fit.scores.flatMap((unitScores, unit) =>
        Array.from(chancesOf(logsAt(fit, unitScores)).chances, (chance, bin) => ({
          id: ids[unit],
          ...binOf(bin),
          density: chance / width,
        })),
      ),
    },
    results: {
      converged: fit.converged,
      iterations: fit.iterations,
      efficiency: fit.efficiency,
      ...(!options.counts && { bandwidth }),
      variances,
    },
    findings: [
      `The densities of ${counted(ids.length, 'unit')}. The first components have ${joined(variances.slice(0, 3).map(({ share }) => `${shortNumber(100 * share)}%`))} of the variance.`,
    ],
  };
}

export function densityPlan(
  count: number,
  read: (context: ModelContext) => Units | Promise<Units>,
  options: Options,
): TablePlan {
  return {
    description: [`${counted(count, 'unit')}`],
    tables: ['eigenfunctions', 'variances', 'scores', 'densities'],
    work: workOf(
      500 * count * options.draws * (options.counts?.length ?? options.bins),
      0,
      200 * count * options.bins,
    ),
    run: async (context) => fitUnits(await read(context), options, context),
    report: async (view) => (await import('./report.js')).densityReport(view),
  };
}

export function densityPcaMethod(options: Options): Method<Study, TablePlan> {
  checkDensityOptions(options, false);
  return {
    plan({ sample }) {
      const { source, id } = sample.whole;
      const names = options.counts ?? [options.value!];
      if (options.value && id === undefined)
        throw new InputError(
          `${source} has no column that says whose each draw is. Set "id".`,
          'id',
        );
      for (const name of names)
        requireColumns(sample, { [options.counts ? 'counts' : 'value']: name, id });
      const columns = names.map((name) =>
        numberColumn(sample, name, options.counts ? 'counts' : 'value'),
      );
      const { rows } = sample.table;
      const placeOf = (row: number): string => `${source}, line ${rows[row].line}`;
      if (options.counts) {
        const counts = transpose(columns);
        const stray = counts.findIndex((unitCounts) =>
          unitCounts.some((count) => count < 0 || !Number.isInteger(count)),
        );
        if (stray >= 0)
          throw new InputError(
            `${placeOf(stray)}: a count is negative, or not whole. Give counts, not shares.`,
            'counts',
          );
        return densityPlan(counts.length, () => ({ ids: rowNames(sample), counts }), options);
      }
      const units = groupsOf(sample, id);
      const counts = units.map((unit) =>
        binned(
          unit.rows.map((row) => columns[0][row]),
          options,
          (at) => placeOf(unit.rows[at]),
        ),
      );
      return densityPlan(
        units.length,
        () => ({ ids: units.map(({ name }) => name), counts }),
        options,
      );
    },
  };
}
