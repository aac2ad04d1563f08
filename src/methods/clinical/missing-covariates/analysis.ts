import { type Method, type Result, type Study } from '../../../analysis/method.js';
import { type TablePlan } from '../../../analysis/table/method.js';
import { tableSource } from '../../../analysis/table/source.js';
import { rowNames } from '../../../analysis/whole/method.js';
import { InputError, type Warn } from '../../../common/errors.js';
import { counted, grouped, listSome, shortNumber } from '../../../common/wording.js';
import type { ModelContext } from '../../../stats/context.js';
import { diagnose } from './model/diagnostics.js';
import { fitChain } from './model/fit.js';
import type { FitTests } from './model/goodness-of-fit.js';
import type { MissingOptions } from './options.js';
import { buildModel, type MissingModel } from './specification.js';
import { caseTable, coefficientTable, influenceTable } from './tables.js';

/** The tests of fit take a time that grows with the cube of the rows. */
const MOST_TESTED = 1000;
/** Case deletion grows with their square. */
const MOST_ROWS = 5000;
const OUTLIER = 3;

function fitTables(
  model: MissingModel,
  { tests, leastChance }: FitTests,
  { weightedTest }: MissingOptions,
  warn: Warn,
): Result['tables'] {
  if (weightedTest && !model.knowsPatterns)
    warn(
      "One covariate's gaps always or never come with another's, so the weighted test of fit is left out.",
    );
  else if (weightedTest)
    warn(
      `The weighted test rejects about 10% of true models at 5% where gaps depend on the outcome. The least chance of a pattern here is ${shortNumber(leastChance)}.`,
    );
  return {
    fit: tests.map(({ test, mark, cm, cmP, ck, ckP }) => ({
      test,
      residual: mark,
      cm,
      cm_p: cmP,
      ck,
      ck_p: ckP,
    })),
    cumulative: tests.flatMap(({ test, mark, curve }) =>
      curve.map((point) => ({ quantity: `test ${test}, ${mark} residual`, ...point })),
    ),
  };
}

async function analyse(
  model: MissingModel,
  ids: string[],
  options: MissingOptions,
  context: ModelContext,
): Promise<Result> {
  const { chain, variables, fixed } = model;
  const fit = fitChain(chain, context.progress);
  const coefficients = coefficientTable(model, fit, options.alpha);
  const incomplete = chain.values.filter((row) => row.some(Number.isNaN)).length;
  const findings = [
    `${counted(ids.length, 'subject')}, of whom ${grouped(incomplete)} lack a covariate.`,
  ];
  const results = {
    family: chain.regressions[0].family,
    incomplete,
    converged: Boolean(fit.covariance),
  };
  if (!fit.covariance) {
    context.warn(
      'The fit did not converge, so it has no errors or diagnostics. A predictor may separate two classes: simplify a formula.',
    );
    return { tables: { coefficients }, results, findings };
  }
  const names = {
    values: variables.map(({ name }) => name),
    fixed: (fixed[1] ?? []).map(({ name }) => name),
  };
  const settings = {
    resamples: options.resamples,
    isWeighted: options.weightedTest && model.knowsPatterns,
  };
  const diagnostics = await diagnose(fit, names, settings, context);
  const { influence, fitTests } = diagnostics;
  const cases = caseTable(model, diagnostics.cases, ids);
  const outliers = cases
    .filter((row) =>
      [row.standardised1, row.standardised2].some(
        (residual) => Math.abs(Number(residual)) > OUTLIER,
      ),
    )
    .map(({ id }) => String(id));
  const tables = {
    coefficients,
    cases,
    ...(fitTests && fitTables(model, fitTests, options, context.warn)),
    influence: influenceTable(influence, ids, options),
    assumptions: influence
      .filter(({ kind }) => kind !== 'case')
      .map(({ name, onEstimate, onLikelihood, p = NaN }) => ({
        quantity: name,
        on_estimate: onEstimate[0],
        on_likelihood: onLikelihood[0],
        p,
      })),
  };
  for (const { part, quantity, estimate, p } of coefficients.slice(1))
    if (part === 'outcome' && p !== undefined)
      findings.push(
        `${quantity}: ${shortNumber(Number(estimate))}, p = ${shortNumber(Number(p))}.`,
      );
  if (outliers.length > 0)
    findings.push(`A standardised residual is beyond ${OUTLIER} for ${listSome(outliers)}.`);
  return {
    tables: Object.fromEntries(Object.entries(tables).filter(([, rows]) => rows.length > 0)),
    results: { ...results, outliers },
    findings,
  };
}

export function missingMethod(options: MissingOptions): Method<Study, TablePlan> {
  return {
    plan({ sample }) {
      const model = buildModel(sample, options);
      const n = sample.kept.size;
      const { size, regressions } = model.chain;
      if (n > (options.resamples > 0 ? MOST_TESTED : MOST_ROWS))
        throw new InputError(
          `There are ${counted(n, 'row')}. The tests of fit take at most ${grouped(MOST_TESTED)}, and the rest ${grouped(MOST_ROWS)}. Set "resamples" to 0, or use "where".`,
          'resamples',
        );
      return {
        description: [
          `${counted(regressions.length, 'regression')} of ${counted(size, 'parameter')}`,
        ],
        tables: ['coefficients', 'cases', 'fit', 'cumulative', 'influence', 'assumptions'],
        pieces: size,
        work: {
          bytes: 600 * model.completions + 40 * n * options.resamples,
          serialSeconds: options.resamples > 0 ? 2e-8 * n ** 3 + 1e-6 * n * options.resamples : 0,
          parallelSeconds:
            2e-7 * model.completions * regressions.length * (n + 60 * size) +
            (options.resamples > 0 ? 2e-8 * n ** 3 : 0),
        },
        run: (context) => analyse(model, rowNames(sample), options, context),
        report: async (view) => (await import('./report.js')).missingReport(view, options),
      };
    },
  };
}

export const analysis = tableSource(missingMethod);
