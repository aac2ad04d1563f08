import {
  dropGaps,
  requireAtMost,
  requireColumns,
  type SpecimenMethod,
  specimenStudy,
  workOf,
} from '../../../analysis/specimens/method.js';
import { modelOptions, type Parsed } from '../../../analysis/specimens/options.js';
import {
  type CurvedStudy,
  curvedStudy,
  subjectFlips,
  warnOfWald,
} from '../../../analysis/specimens/regression/study.js';
import {
  describeTests,
  predictionRecords,
  readValues,
  type Values,
} from '../../../analysis/specimens/regression/values.js';
import type { TableOutcome } from '../../../analysis/table/method.js';
import type { Records } from '../../../analysis/whole/method.js';
import { InputError } from '../../../common/errors.js';
import { counted } from '../../../common/wording.js';
import { combine } from '../../../math/matrices.js';
import type { Vector } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import type { Design } from '../../../stats/design/design.js';
import { distance } from '../../../stats/manifolds/manifold.js';
import { fitSingle, type SingleFit, testCentre, testContrast } from './model/single.js';
import { slopesAtCentre } from './model/slopes.js';
import { intrinsicOptions } from './options.js';

type Options = Omit<Parsed<typeof intrinsicOptions>, 'tail'> & Parsed<typeof modelOptions>;

/** Derivatives are by differences, so the work grows with the cube of this. */
const MOST_DIMENSIONS = 100;

/** How the user's own numbers change at the first centre, for a unit of each covariate. */
export function slopeRecords(
  fit: SingleFit,
  { columns, spreads }: CurvedStudy,
  parts: readonly string[],
  valuesOf: (point: Vector) => Vector,
): Records {
  const slopes = slopesAtCentre(fit, spreads, valuesOf);
  return columns.flatMap(({ name: term }, column) => {
    const { estimates, errors } = slopes[column];
    return parts.map((part, at) => ({ term, part, estimate: estimates[at], se: errors[at] }));
  });
}

function fitValues(
  values: Values,
  design: Design,
  study: CurvedStudy,
  options: Options,
  { seed, warn }: ModelContext,
): TableOutcome {
  const { space, points, ids, reference } = values;
  const problem = {
    space,
    points,
    seed,
    design: study.design,
    settings: options,
    shuffler: subjectFlips(study.design, options.resamples, seed),
  };
  const fit = fitSingle(problem, values.base);
  const coefficients = slopeRecords(fit, study, values.parts, (point) => values.valuesOf(point));
  const slopes = study.columns.map((_, column) =>
    fit.model.blockOf(fit.parameters, fit.model.centreCount + column),
  );
  const predict = (row: Vector, centre = 0): Vector =>
    fit.link.mean(
      centre,
      slopes.length > 0 ? combine(row, slopes) : new Float64Array(space.dimension),
    );
  const predictions = predictionRecords(values, design, study, predict);
  const specimens = points.map((point, row) => ({
    id: ids[row],
    row: row + 1,
    distance: distance(space, predict(study.covariates[row], study.design.centres[row]), point),
  }));
  const verdicts = [
    ...study.tests.map((test) => ({ contrast: test.name, ...testContrast(problem, fit, test) })),
    ...(reference
      ? [{ contrast: 'template', ...testCentre(problem, fit, reference, options.centreTest) }]
      : []),
  ];
  const converged = fit.converged && verdicts.every((verdict) => verdict.converged);
  if (!converged)
    warn('A fit did not converge, so its results are unreliable. Try "annealing", or fewer terms.');
  if (verdicts.some(({ p }) => Number.isNaN(p)))
    warn(
      'Some tests have no p, because the subjects are too few for the dimensions. Use the score test, with resamples.',
    );
  const tests = verdicts.map(({ contrast, test, stat, df, p }) => ({
    contrast,
    test,
    stat,
    df,
    p,
  }));
  return {
    tables: { tests, coefficients, predictions, specimens },
    results: { converged, is_efficient: fit.isEfficient, tests },
    findings: [
      `${counted(points.length, 'value')} in ${counted(space.dimension, 'dimension')}.`,
      ...describeTests(tests),
    ],
  };
}

export function singleMethod(options: Options): SpecimenMethod {
  const { subject, centres } = options;
  return {
    plan(specimens, warn) {
      const { sample, reference } = specimens;
      requireColumns(sample, { subject, centres });
      dropGaps(specimens);
      const given = specimenStudy(sample, options, warn);
      const study = curvedStudy(given, sample, options);
      const values = readValues(specimens, options, warn);
      const { dimension } = values.space;
      requireAtMost(
        dimension,
        MOST_DIMENSIONS,
        'dimension',
        'Use geodesic-regression, or fewer landmarks.',
      );
      if (reference && centres)
        throw new InputError(
          'A template is tested against one centre. Leave "centres" out.',
          'centres',
        );
      warnOfWald(reference && options.centreTest !== 'score' ? 'wald' : options.test, warn);
      return {
        description: [
          `${counted(dimension, 'dimension')}; ${counted(study.tests.length, 'contrast')}`,
        ],
        tables: ['tests', 'coefficients', 'predictions', 'specimens'],
        work: workOf(
          sample.kept.size *
            (1 + study.tests.length) *
            dimension *
            (2e4 + 1000 * dimension + 20 * dimension ** 2),
        ),
        run: (context) => fitValues(values, given.design, study, options, context),
        report: async (view) => ({
          parts: [
            {
              title: 'Regression',
              blocks: await (
                await import('./figures.js')
              ).regressionBlocks(view, !options.response),
            },
          ],
          methods: `We fitted an intrinsic regression (Cornea et al. 2017) with the ${options.link} link${subject ? ` and errors clustered by ${subject}` : ''}. Contrasts had ${options.test} tests${options.test === 'score' && options.resamples > 0 ? `, calibrated by ${counted(options.resamples, 'sign flip')}` : ''}.`,
        }),
      };
    },
  };
}
