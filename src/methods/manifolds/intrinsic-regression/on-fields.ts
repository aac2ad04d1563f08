import {
  type FieldPlan,
  type FieldStudy,
  inferenceBytes,
  LOCATION_PIECES,
  resampledPieces,
} from '../../../analysis/field/method.js';
import { type Method } from '../../../analysis/method.js';
import { requireColumns } from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import {
  curvedStudy,
  requireSubjects,
  spaceFor,
  subjectFlips,
  warnOfWald,
} from '../../../analysis/specimens/regression/study.js';
import { InputError } from '../../../common/errors.js';
import { range, sum } from '../../../math/vectors.js';
import {
  familyWiseCorrections,
  type InferenceSettings,
} from '../../../stats/corrections/settings.js';
import { partitionDesign } from '../../../stats/design/partition.js';
import { checkShuffleCount } from '../../../stats/glm/plan-tests.js';
import { intrinsicOptions } from '../shared/options.js';
import { isPeakEnough } from './model/field-flips.js';
import { runIntrinsic } from './model/field.js';

export function intrinsicFieldMethod(
  options: Omit<Parsed<typeof intrinsicOptions>, 'tail'> & InferenceSettings,
): Method<FieldStudy, FieldPlan> {
  const { subject, centres, test, resamples } = options;
  return {
    takesResponses: true,
    joinsMetrics: true,
    relatedRows: 'subject',
    requireValues: (sample) => requireColumns(sample, { subject, centres }),
    plan(given, warn) {
      const { sample, responses, seed } = given;
      const study = curvedStudy(given, sample, options);
      const { spec, space, order } = spaceFor(responses, options);
      const { dimension } = space;
      const { design } = study;
      if (study.tests.length === 0)
        throw new InputError('The formula has nothing to test. Give it a covariate.', 'formula');
      requireSubjects(study, dimension, 'Use more, or test fewer terms at once.');
      warnOfWald(test, warn);
      const shuffler =
        familyWiseCorrections(options).length > 0
          ? subjectFlips(design, resamples, seed)
          : undefined;
      const tests = given.contrasts.map((contrast) => {
        if (shuffler) checkShuffleCount(contrast, shuffler, options, warn);
        const effects =
          contrast.weights.length > 1
            ? []
            : ['size', ...range(dimension).map((at) => `effect${at + 1}`)];
        return {
          contrast,
          shuffler,
          partition: partitionDesign(given.design, contrast),
          statistic: 'F' as const,
          pValues: 'parametric' as const,
          maps: ['height', ...effects].map((key): [string, string] => [key, key]),
        };
      });
      const n = design.subjects.length;
      const terms = dimension * sum(study.tests.map(({ weights }) => weights.length));
      return {
        tests,
        maps: ['flags'],
        heights: 'height',
        pieces: resampledPieces(tests) || LOCATION_PIECES,
        memory: ({ size }) => ({
          state: size * (inferenceBytes(options).state + 500 * tests.length),
          data: 4 * size * n * (spec.size + (shuffler ? 2 * terms : 0)),
          thread: 0,
        }),
        workPerLocation: {
          serialSeconds: isPeakEnough(options) ? 0 : (1e-8 * terms + 5e-8) * resamples,
          parallelSeconds: n * (1e-5 * (1 + tests.length) + 6e-11 * terms * resamples),
        },
        model: `At each location the ${spec.name} values were modelled by intrinsic regression (Cornea et al. 2017), with the ${options.link} link${subject ? ` and errors clustered by ${subject}` : ''}, and tested by a ${test} statistic.`,
        run(context, { field, others }) {
          const parts = [field.rows, ...others.values()];
          return runIntrinsic(
            field.domain,
            order.map((at) => parts[at]),
            { space: spec, design, tests: study.tests, shuffler },
            options,
            context,
          );
        },
      };
    },
  };
}
