import {
  type FieldPlan,
  type FieldStudy,
  inferenceBytes,
  LOCATION_PIECES,
  resampledPieces,
  shuffleCount,
} from '../../../analysis/field/method.js';
import { fieldSource } from '../../../analysis/field/source.js';
import type { Sample } from '../../../analysis/inputs/sample.js';
import { type Method } from '../../../analysis/method.js';
import { blame, InputError } from '../../../common/errors.js';
import { counted, grouped, joined, quote } from '../../../common/wording.js';
import { range, scatter } from '../../../math/vectors.js';
import {
  familyWiseCorrections,
  type InferenceSettings,
} from '../../../stats/corrections/settings.js';
import type { Design } from '../../../stats/design/design.js';
import { partitionDesign } from '../../../stats/design/partition.js';
import { columnName } from '../../../stats/design/table.js';
import { checkShuffleCount } from '../../../stats/glm/plan-tests.js';
import { Shuffler } from '../../../stats/resampling/shuffler.js';
import { orderVisits } from '../shared/visits.js';
import { runEmpiricalLikelihood, type TiltedStudy } from './model/empirical-likelihood.js';
import { listEquations } from './model/equations.js';
import type { TiltedOptions } from './options.js';

/** The kernel of goodness-of-fit takes a time that grows with the cube of the scans. */
const MOST_MISFIT_SCANS = 1000;
const MOST_VISITS = 20;

const FEW_FOR_MISFIT = 100;

function studyOf(design: Design, sample: Sample, options: TiltedOptions): TiltedStudy {
  const { table } = sample;
  const everyone = range(design.rowCount);
  const isSummed = options.equations === 'summed';
  if (!isSummed && (options.time ?? options.visit) === undefined)
    throw new InputError(
      `"equations: ${options.equations}" needs the order of the visits. Give "time" or "visit".`,
      'equations',
    );
  const ordered =
    options.subject === undefined && isSummed
      ? { order: everyone, subjects: everyone, visits: everyone.map(() => 0) }
      : orderVisits(
          table,
          { ...options, correlation: isSummed ? 'independence' : 'unstructured' },
          () => {},
        );
  const [subjects, visits] = [ordered.subjects, ordered.visits].map((labels) =>
    scatter(labels, Int32Array.from(ordered.order), everyone.slice()),
  );
  if (options.equations === 'each-visit' && visits.some((visit) => visit >= MOST_VISITS))
    throw new InputError(
      `each-visit takes at most ${MOST_VISITS} visits. Use "equations: bases".`,
      'equations',
    );
  const [exogenous, predetermined] = (['exogenous', 'predetermined'] as const).map((option) =>
    (options[option] ?? []).map((name) => blame(option, () => columnName(table, name))),
  );
  const equations = listEquations(design, subjects, visits, {
    equations: options.equations,
    exogenous,
    predetermined,
  });
  const count = new Set(subjects).size;
  if (count < 2 * equations.length + 2)
    throw new InputError(
      `There are ${counted(count, 'subject')}, and ${counted(equations.length, 'equation')} need at least ${2 * equations.length + 2}. Use fewer terms${isSummed ? '' : ', or "equations: summed"'}.`,
      'formula',
    );
  if (options.goodnessOfFit && (subjects.length > MOST_MISFIT_SCANS || design.columns.length < 2))
    throw new InputError(
      `${quote('goodness-of-fit')} needs a covariate, and at most ${grouped(MOST_MISFIT_SCANS)} scans. Leave it out.`,
      'goodnessOfFit',
    );
  return { design, equations, subjects };
}

export function tiltedMethod(
  options: TiltedOptions & InferenceSettings,
): Method<FieldStudy, FieldPlan> {
  const {
    resamples,
    goodnessOfFit,
    calibration = resamples > 0 ? 'resampled' : 'pooled',
  } = options;
  if (calibration === 'resampled' && resamples === 0)
    throw new InputError(
      '"calibration: resampled" needs resamples. Give some, or leave it out.',
      'calibration',
    );
  return {
    requireValues: (sample) => {
      for (const option of ['time', 'visit'] as const)
        if (options[option]) blame(option, () => sample.requireValues(options[option]!));
    },
    isLongitudinal: true,
    plan({ design, contrasts, sample, seed }, warn) {
      const study = studyOf(design, sample, options);
      const { equations, subjects } = study;
      if (calibration === 'chi-squared')
        warn(
          'The chi-squared law is too bold: with 20 subjects it rejects about 10% of true null hypotheses at 5%. Leave "calibration" out.',
        );
      if (goodnessOfFit && new Set(subjects).size < FEW_FOR_MISFIT)
        warn(
          `With under ${FEW_FOR_MISFIT} subjects and skewed errors, "goodness-of-fit" can reject a true model twice as often as alpha.`,
        );
      const shuffler =
        calibration === 'resampled' || familyWiseCorrections(options).length > 0
          ? new Shuffler(
              {
                kind: 'flip',
                ...(new Set(subjects).size < subjects.length && {
                  blocks: { labels: subjects, mode: 'whole' },
                }),
              },
              range(subjects.length),
              resamples,
              seed,
            )
          : undefined;
      const tests = contrasts.map((contrast) => {
        const partition = partitionDesign(design, contrast);
        if (shuffler) checkShuffleCount(contrast, shuffler, options, warn);
        return {
          contrast,
          partition,
          shuffler,
          statistic: partition.tested.length > 1 ? ('F' as const) : ('t' as const),
          pValues: calibration === 'chi-squared' ? ('parametric' as const) : ('resampled' as const),
          maps: [['flags', '2: not converged; 32: near the bound'] as [string, string]],
        };
      });
      const isOver =
        equations.length > tests[0].partition.nuisance.length + tests[0].partition.tested.length;
      const fitSeconds = 5e-9 * subjects.length * (equations.length + 4) ** 2 * (isOver ? 3 : 1);
      return {
        tests,
        maps: [
          ...(isOver ? ['', '_p', '_p_fdr'].map((suffix) => `overidentification${suffix}`) : []),
          ...(goodnessOfFit
            ? [
                'misfit_p',
                'misfit_p_fdr',
                'misfit_p_fwe',
                ...equations.map((_, at) => `equation${at + 1}_p`),
              ]
            : []),
        ],
        checks: [
          ['overidentification_p', 'Evidence that the equations contradict each other.'],
          ['misfit_p', 'Evidence that the formula misfits.'],
        ],
        pieces: resampledPieces(tests) || LOCATION_PIECES,
        memory: ({ size }) => ({
          state: size * (inferenceBytes(options).state + 120 * tests.length),
          data: 4 * size * subjects.length,
          thread: 0,
        }),
        workPerLocation: {
          serialSeconds:
            3e-6 * tests.length +
            (goodnessOfFit ? 1e-7 * equations.length * subjects.length ** 2 : 0),
          parallelSeconds: fitSeconds * (tests.length + shuffleCount(tests)),
        },
        model: [
          `Each location was tested by ${options.extraPoint ? 'adjusted ' : ''}exponentially tilted empirical likelihood (Shi 2008), with ${counted(equations.length, 'estimating equation')}.`,
          calibration !== 'chi-squared' &&
            `Its null law came from flipping the signs of subjects' residuals${calibration === 'pooled' ? `, in ${grouped(options.pooledDraws)} draws pooled over the locations` : ''}.`,
          goodnessOfFit &&
            `Each equation was checked by a projected Cramér-von Mises test; they are, in order, ${joined(equations.map(({ name }) => name))}.`,
        ]
          .filter(Boolean)
          .join(' '),
        run: (context, { field }) =>
          runEmpiricalLikelihood(field, study, tests, { ...options, calibration }, context),
      };
    },
  };
}

export const analysis = {
  ...fieldSource(tiltedMethod),
  // Its equations need a formula, so it takes no matrix.
  arrayForms: {},
};
