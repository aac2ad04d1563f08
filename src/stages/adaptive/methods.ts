import { blame } from '../../common/errors.js';
import { counted, shortNumber } from '../../common/wording.js';
import type { InferenceSettings } from '../../inference/settings.js';
import { range } from '../../math/vectors.js';
import { furtherMaps, runAdaptive } from '../../models/voxel/adaptive/adaptive.js';
import {
  type AdaptiveSettings,
  planAdaptiveTests,
} from '../../models/voxel/adaptive/plan-tests.js';
import { workingCorrelation } from '../../models/voxel/equations/working-correlation.js';
import { enhancingSeconds, type FieldMethod, shuffleCount } from '../field/method.js';
import {
  type GeeModelOptions,
  type MageeModelOptions,
  type MarmModelOptions,
  noSmoothing,
  type VisitOptions,
} from './options.js';
import { orderVisits } from './visits.js';

function describeModel(
  { family, sandwich, test }: AdaptiveSettings,
  radii: readonly number[],
  responses: number,
  repeated?: VisitOptions,
): string {
  const model = repeated
    ? `Each location was fitted by generalised estimating equations (Liang and Zeger 1986), with the ${repeated.correlation} working correlation between a subject's visits.`
    : `Each location was fitted by ${family} regression${responses > 1 ? `, of ${responses} responses jointly` : ''}.`;
  const smoothing = ` Estimates were smoothed by multiscale adaptive regression (${repeated ? 'Li 2009' : 'Li 2009; Li et al. 2011'}), over ${counted(radii.length, 'scale')} up to a radius of ${shortNumber(radii.at(-1) ?? 0)} times the finest spacing.`;
  const errors = sandwich === 'mancl-derouen' ? ', corrected as by Mancl and DeRouen (2001)' : '';
  return `${model}${radii.length > 0 ? smoothing : ''} ${test === 'wald' ? 'Wald' : 'Score'} tests used the sandwich covariance${errors}.`;
}

function adaptiveMethod(settings: AdaptiveSettings, repeated?: VisitOptions): FieldMethod {
  return {
    takesResponses: !repeated,
    requireValues: (sample) => {
      for (const option of ['time', 'visit'] as const)
        if (repeated?.[option]) blame(option, () => sample.requireValues(repeated[option]!));
    },
    plan: ({ design, contrasts }, sample, responses, seed, warn) => {
      const everyone = range(design.rowCount);
      const visits = repeated && orderVisits(sample.table, repeated, warn);
      const working = visits && workingCorrelation(repeated.correlation, visits, repeated.lags);
      const study = {
        design,
        contrasts,
        working,
        responses: responses.length,
        order: visits?.order ?? everyone,
        subjects: visits?.subjects ?? everyone,
      };
      const tests = planAdaptiveTests(study, settings, seed, warn);
      const columns = design.columns.length;
      const series = responses.length + (working || settings.family !== 'linear' ? columns : 0);
      const [steps, values] = [tests[0].schedule.radii.length + 1, series * design.rowCount];
      return {
        tests: tests.map((test) => ({
          ...test,
          statistic: test.layout.tested === 1 ? 't' : 'F',
          maps: furtherMaps(test, settings, responses).map(([key, description]) => [
            key,
            description,
          ]),
        })),
        maps: working ? ['dispersion', 'flags', ...working.names] : [],
        heights: 'height',
        // The series here and on the device, and the state of a few resamples.
        bytesPerLocation:
          12 * series * design.rowCount + 30 * (columns * responses.length + 3) ** 2,
        workPerLocation: {
          serialSeconds: tests.length * steps * (8e-6 + 1e-7 * values),
          parallelSeconds:
            shuffleCount(tests) *
            (steps * (5e-7 * responses.length + 3e-9 * values) + enhancingSeconds(settings)),
        },
        model:
          describeModel(settings, tests[0].schedule.radii, responses.length, repeated) +
          (shuffleCount(tests) > 0
            ? " The wild bootstrap flipped the signs of subjects' residuals under the null hypothesis."
            : ''),
        run: ({ domain, rows }, others, context) =>
          runAdaptive(
            domain,
            new Map([[responses[0], rows], ...others]),
            study,
            tests,
            settings,
            context,
          ),
      };
    },
  };
}

export function marmMethod(options: MarmModelOptions & InferenceSettings): FieldMethod {
  const residualsAt = options.family === 'linear' ? options.residualsAt : 'centre';
  return adaptiveMethod({
    ...options,
    residualsAt,
    similarity: 'estimates',
    sandwich: 'plain',
    test: 'wald',
  });
}

export function mageeMethod(options: MageeModelOptions & InferenceSettings): FieldMethod {
  return adaptiveMethod({ ...options, family: 'linear' }, options);
}

export function geeMethod(options: GeeModelOptions & InferenceSettings): FieldMethod {
  return mageeMethod({
    ...options,
    ...noSmoothing(),
    similarity: 'estimates',
    residualsAt: 'centre',
  });
}
