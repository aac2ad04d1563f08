import { type FieldArrays, type Images } from '../../../analysis/field/arrays.js';
import {
  enhancingSeconds,
  type FieldPlan,
  type FieldStudy,
  inferenceBytes,
  resampledPieces,
  shuffleCount,
} from '../../../analysis/field/method.js';
import { fieldSource } from '../../../analysis/field/source.js';
import { type Method } from '../../../analysis/method.js';
import type { InferenceSettings } from '../../../stats/corrections/settings.js';
import { runGlm } from '../../../stats/glm/glm.js';
import { planTests } from '../../../stats/glm/plan-tests.js';
import type { GlmModelOptions } from './options.js';

export function glmMethod(
  settings: GlmModelOptions & InferenceSettings,
): Method<FieldStudy, FieldPlan> {
  return {
    relatedRows: 'blocks',
    plan: (study, warn) => {
      const { sample, seed } = study;
      const tests = planTests(study, settings, seed, warn);
      const { rowCount, columns } = study.design;
      const cells = rowCount * columns.length;
      const isRefitted =
        study.varianceGroups !== undefined ||
        settings.errors === 'robust' ||
        columns.some(({ image }) => image);
      return {
        tests: tests.map((test) => ({
          ...test,
          statistic: test.contrast.kind,
          maps:
            settings.errors === 'exchangeable'
              ? []
              : [['height', 'the weighted statistic that was tested']],
        })),
        maps: [],
        optionalMaps: ['height'],
        heights: settings.heights === 't' ? 't' : undefined,
        pieces: resampledPieces(tests),
        memory: ({ size }, hasGaps) => ({
          state: size * (inferenceBytes(settings).state + 16 * tests.length),
          // The float32 copy on the device.
          data:
            shuffleCount(tests) > 0
              ? 4 *
                size *
                sample.kept.size *
                (isRefitted || hasGaps
                  ? 2 + new Set(columns.flatMap(({ image }) => image ?? [])).size
                  : 1)
              : 0,
          thread: size * inferenceBytes(settings).thread,
          inBlocks: () => ({ shared: 0, thread: 0 }),
        }),
        workPerLocation: {
          serialSeconds: tests.length * (3e-6 + 4e-9 * cells),
          parallelSeconds:
            shuffleCount(tests) *
            (4e-11 * cells * (isRefitted ? 50 : 1) + enhancingSeconds(settings)),
        },
        model: [
          'A general linear model was fitted at each location by least squares.',
          study.varianceGroups && 'Each variance group had a variance of its own (Johansen 1980).',
          shuffleCount(tests) > 0 &&
            'Residuals were shuffled by the method of Freedman and Lane (1983; Winkler et al. 2014).',
        ]
          .filter(Boolean)
          .join(' '),
        run: (context, { field, others: imageCovariates }) =>
          runGlm({ field, imageCovariates }, study, tests, settings, context),
      };
    },
  };
}

export interface GlmArrays extends FieldArrays {
  imageCovariates?: Record<string, Images>;
}

export const analysis = fieldSource(glmMethod, (arrays: GlmArrays) => ({
  arrays,
  further: arrays.imageCovariates ?? {},
}));
