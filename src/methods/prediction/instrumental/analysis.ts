import type { Sample } from '../../../analysis/inputs/sample.js';
import { type DesignedStudy, type Method, type Result } from '../../../analysis/method.js';
import { fullDesign, numberColumn } from '../../../analysis/whole/columns.js';
import { closeGaps } from '../../../analysis/whole/gaps.js';
import { type WholePlan } from '../../../analysis/whole/method.js';
import { wholeSource } from '../../../analysis/whole/source.js';
import { blame, InputError, type Warn } from '../../../common/errors.js';
import { counted, quote, shortNumber, suggest } from '../../../common/wording.js';
import { balance, centre, locationMeans } from '../../../domain/whole-field.js';
import { dot, mean, range } from '../../../math/vectors.js';
import { formulaNames, parseFormula } from '../../../stats/design/formula.js';
import { findColumn, type Table } from '../../../stats/design/table.js';
import { MOST_FUNCTIONS } from './model/kernel-basis.js';
import { fitThreeSteps, type InstrumentFit } from './model/three-steps.js';
import type { InstrumentOptions } from './options.js';

const MOST_SHAPES = 20;
const FEWEST_IN_A_FIT = 20;
/** Staiger and Stock's (1997) rule of thumb. */
const WEAK = 10;

function matches(pattern: string, name: string): boolean {
  const [first, ...rest] = pattern.toLowerCase().split('*');
  const text = name.toLowerCase();
  const last = rest.pop();
  if (last === undefined) return text === first;
  const end = rest.reduce(
    (from, part) => (text.includes(part, from) ? text.indexOf(part, from) + part.length : Infinity),
    first.length,
  );
  return text.startsWith(first) && text.endsWith(last) && end <= text.length - last.length;
}

function candidateNames(
  table: Table,
  { candidates, outcome, formula }: InstrumentOptions & { formula?: string },
): string[] {
  const taken = [outcome, table.id ?? outcome, ...formulaNames(parseFormula(formula ?? '~ 1'))].map(
    (name) => findColumn(table, name),
  );
  const free = table.columns.filter((_, at) => !taken.includes(at));
  const found = [candidates].flat().flatMap((pattern) => {
    const matching = free.filter((name) => matches(pattern, name));
    if (matching.length > 0) return matching;
    throw new InputError(
      `${table.source} has no column ${quote(pattern)}, besides the outcome and the covariates. ${suggest(pattern, free)}`,
      'candidates',
    );
  });
  return [...new Set(found)];
}

/** Some genotype is missing in nearly every subject, so gaps take the column's mean. */
function readCandidates(sample: Sample, names: readonly string[], warn: Warn): Float64Array[] {
  let gaps = 0;
  const columns = names.map((name) => {
    const values = numberColumn(sample, name, 'candidates');
    const seen = values.filter((value) => !Number.isNaN(value));
    gaps += values.length - seen.length;
    const level = mean(seen) || 0;
    return values.map((value) => (Number.isNaN(value) ? level : value));
  });
  if (gaps > 0)
    warn(`${counted(gaps, 'missing value')} of the candidates took the mean of the column.`);
  return columns;
}

function describeFit(
  fit: InstrumentFit,
  names: readonly string[],
  divisors: Float64Array,
  { outcome, estimator }: InstrumentOptions,
  warn: Warn,
): Result {
  const { shapes, direct, test, strength, paths } = fit;
  const sizeOf = (at: number): number =>
    shapes.has(at) ? Math.sqrt(dot(shapes.get(at)!, shapes.get(at)!) / divisors.length) : 0;
  const chosen = [...new Set([...shapes.keys(), ...direct.keys()])].sort(
    (first, second) => sizeOf(second) - sizeOf(first),
  );
  const instruments = [...shapes.keys()].filter((at) => !direct.has(at)).length;
  const invalid = shapes.size - instruments;
  const isCausal = estimator === 'instrumental';
  // The paper's Corollary 1.
  const identified = Math.max(0, Math.min(test.rank, shapes.size + 1 - 2 * (invalid + 1)));
  if (isCausal && strength < WEAK)
    warn(
      `The instruments are weak (F = ${shortNumber(strength)}), so the estimate and its test lean towards the association. Use "split", or stronger candidates.`,
    );
  if (isCausal && (identified === 0 || fit.df > identified + 1))
    warn(
      `The effect has ${shortNumber(fit.df, 2)} degrees of freedom, and ${counted(instruments, 'instrument')} beside ${counted(invalid, 'confounder')} can settle ${identified}. Which are valid then rests on smoothness alone, and so do the map and its test.`,
    );
  return {
    maps: {
      effect: fit.effect.map((value, at) => value / divisors[at]),
      ...Object.fromEntries(
        chosen
          .slice(0, Math.min(MOST_SHAPES, shapes.size))
          .map((shapeKey, rank) => [
            `shape${rank + 1}`,
            shapes.get(shapeKey)!.map((value, at) => value * divisors[at]),
          ]),
      ),
    },
    tables: {
      ...(chosen.length > 0 && {
        roles: chosen.map((at) => ({
          candidate: names[at],
          role: !shapes.has(at) ? 'precision' : direct.has(at) ? 'confounder' : 'instrument',
          direct_effect: direct.get(at) ?? 0,
          map_rms: sizeOf(at),
          frequency: fit.frequencies.get(at) ?? 0,
        })),
      }),
      tuning: Object.entries(paths).flatMap(([quantity, path]) =>
        path.map((criterion, size) => ({ quantity, size, criterion })),
      ),
    },
    results: {
      stat: test.stat,
      p: test.p,
      penalty: fit.penalty,
      df: fit.df,
      instruments,
      invalid_instruments: invalid,
      first_stage_f: strength,
      directions_seen: test.rank,
      directions_identified: identified,
    },
    findings: [
      isCausal
        ? `The test of no effect on ${outcome} has p = ${shortNumber(test.p)}, through ${counted(instruments, 'instrument')}. They see at most ${counted(test.rank, 'direction')} of the effect's map, and smoothness supplies the rest.`
        : `The test of no association with ${outcome} has p = ${shortNumber(test.p)}. It does not allow for hidden confounders.`,
    ],
  };
}

export function instrumentMethod(
  options: InstrumentOptions & { formula?: string },
): Method<DesignedStudy, WholePlan> {
  return {
    relatedRows: 'unsupported',
    onlyAdjusts: true,
    requireValues: (sample) => blame('outcome', () => sample.requireValues(options.outcome)),
    plan({ sample, design }, warn) {
      const names = candidateNames(sample.whole, options);
      const { basis } = fullDesign(
        design,
        (FEWEST_IN_A_FIT + design.columns.length) *
          options.subjectGroups *
          (options.split ? 2 : 1) -
          design.columns.length,
      );
      const columns = {
        outcome: numberColumn(sample, options.outcome, 'outcome'),
        covariates: basis,
        candidates: readCandidates(sample, names, warn),
      };
      const residuals = basis.reduce(
        (squares, column) => squares - dot(column, columns.outcome) ** 2,
        dot(columns.outcome, columns.outcome),
      );
      if (!(residuals > 1e-12 * dot(columns.outcome, columns.outcome)))
        throw new InputError(
          `${quote(options.outcome)} does not vary beyond the covariates. Check the column and the formula.`,
          'outcome',
        );
      const n = design.rowCount;
      const dividedFits = options.windows * options.subjectGroups;
      return {
        description: [`${options.outcome}, with ${counted(names.length, 'candidate')}`],
        maps: ['effect', ...range(MOST_SHAPES).map((at) => `shape${at + 1}`)],
        tables: ['roles', 'tuning'],
        pieces: dividedFits > 1 ? dividedFits : undefined,
        check: ({ domain: { size } }) => ({
          bytes: 8 * size * (n + 4 * MOST_FUNCTIONS) + 40 * n * names.length,
          serialSeconds: 1 + 2e-5 * size * options.windows,
          parallelSeconds: 2e-8 * n * size,
        }),
        async run(context, field) {
          closeGaps(field, context.warn);
          const means = locationMeans(field.rows);
          centre(field.rows, means);
          const divisors = balance(field, false);
          const outcome = describeFit(
            await fitThreeSteps(field, columns, options, context),
            names,
            divisors,
            options,
            context.warn,
          );
          return { ...outcome, maps: { mean: means, ...outcome.maps } };
        },
        async report(view) {
          const blocks = [
            ...(await view.map({
              key: 'effect',
              label: 'Effect',
              caption: `The estimated effect on ${options.outcome}. Only the map as a whole is tested.`,
            })),
            ...(view.stored.has('roles')
              ? [
                  await view.table(
                    'roles',
                    'An instrument shapes the image only, a precision variable the outcome only, and a confounder both.',
                  ),
                ]
              : []),
          ];
          const how =
            options.estimator === 'naive'
              ? 'a partially functional linear model'
              : 'the functional linear structural equation model (Li et al.)';
          return {
            parts: [{ title: 'The effect', blocks }],
            methods: `We estimated the effect of the imaging data on ${options.outcome} by ${how}, with a ${options.kernel} kernel of width ${options.kernelWidth}, selecting among ${counted(names.length, 'candidate')} under an L0 constraint. A score test compared it with 0.`,
          };
        },
      };
    },
  };
}

export const analysis = wholeSource(instrumentMethod);
