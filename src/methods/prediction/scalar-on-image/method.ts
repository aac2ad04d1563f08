import { readOutcome } from '../../../analysis/inputs/outcome.js';
import { type DesignedStudy, type Method } from '../../../analysis/method.js';
import { fullDesign } from '../../../analysis/whole/columns.js';
import { type WholePlan } from '../../../analysis/whole/method.js';
import { blame, InputError } from '../../../common/errors.js';
import { counted, quote } from '../../../common/wording.js';
import { range } from '../../../math/vectors.js';
import { formulaNames, parseFormula } from '../../../stats/design/formula.js';
import { findColumn } from '../../../stats/design/table.js';
import { FITTED_FUNCTIONS } from './apply.js';
import { checkSpace, TUNED } from './learners.js';
import { bootstrapItems, FITS_AT_ONCE } from './model/bootstrap.js';
import type { PredictionOptions } from './options.js';
import { train } from './train.js';

const LEAST_SPARE = 8;
const FEWEST_DRAWS = 20;
const MOST_COMPONENT_MAPS = 200;

function checkOptions(options: PredictionOptions, units: number): void {
  const { folds, method, bootstrap } = options;
  if (folds === 0 && options[TUNED[method]] === undefined)
    throw new InputError(
      `Without cross-validation, ${method} needs ${quote(TUNED[method])}. Give it, or set "folds".`,
      'folds',
    );
  if (folds > 0 && (folds < 3 || folds > units))
    throw new InputError(
      `There are ${counted(units, 'subject')}, so "folds" must be 0, or from 3 to that.`,
      'folds',
    );
  if (bootstrap > 0 && bootstrap < FEWEST_DRAWS)
    throw new InputError(
      `So few refits show no spread. Give 0, or at least ${FEWEST_DRAWS}.`,
      'bootstrap',
    );
}

export function predictionMethod(options: PredictionOptions): Method<DesignedStudy, WholePlan> {
  const { outcome: name, method, folds, bootstrap, formula = '~ 1' } = options;
  if (name === undefined)
    throw new InputError(
      'Name the column to predict in "outcome", or give a saved "model".',
      'outcome',
    );
  return {
    relatedRows: 'subject',
    onlyAdjusts: true,
    requireValues: (sample) => blame('outcome', () => sample.requireValues(name)),
    plan(study, warn) {
      const { sample } = study;
      if (
        formulaNames(parseFormula(formula)).some(
          (variable) => findColumn(sample.whole, variable) === findColumn(sample.whole, name),
        )
      )
        throw new InputError(
          `${quote(name)} is the outcome, so it cannot be a covariate too. Take it out of the formula.`,
          'formula',
        );
      const outcome = readOutcome(sample, options);
      const design = fullDesign(study.design, LEAST_SPARE);
      const n = outcome.values.length;
      const units = study.blocks ?? range(n);
      checkOptions(options, new Set(units).size);
      if (FITTED_FUNCTIONS.test(formula))
        warn(
          'center(), scale(), poly() and ns() depend on the rows at hand, so this model cannot predict for new subjects.',
        );
      if (bootstrap > 0)
        warn(
          `The bootstrap's ranges show stability, and are no confidence intervals: in simulations they held as little as ${method === 'features' ? '62% of a curve' : '37% of a real effect'}.`,
        );
      const given = options[TUNED[method]];
      const fits = Math.max(
        1,
        given === undefined ? (folds * (folds + 1)) / 2 : folds,
        bootstrap > 0 ? FITS_AT_ONCE : 0,
      );
      const components =
        method === 'features'
          ? range(MOST_COMPONENT_MAPS)
              .map((at) => `component${at + 1}`)
              .slice(0, options.components ?? 10)
          : [];
      return {
        description: [
          `${method}, ${outcome.family}; ${TUNED[method]} ${given ?? 'to be chosen'}; ${counted(folds, 'fold')}`,
        ],
        maps: ['effect', ...(bootstrap > 0 ? ['lower', 'upper'] : []), ...components],
        tables: ['predictions', 'coefficients', 'tuning', 'curves', 'directions'],
        gives: ['model'],
        pieces: bootstrap > 0 ? bootstrapItems(bootstrap) : undefined,
        check(space) {
          const cost = checkSpace(space, options, n, fits);
          return { ...cost, bytes: cost.bytes + 4 * bootstrap * space.domain.size };
        },
        run: (context, field) => train({ study, design, outcome, units }, field, options, context),
        report: async (view) =>
          (await import('./report.js')).predictionReport(view, options, outcome),
      };
    },
  };
}
