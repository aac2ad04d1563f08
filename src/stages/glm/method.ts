import { runGlm } from '../../models/voxel/glm/glm.js';
import { planTests } from '../../models/voxel/glm/plan-tests.js';
import type { GlmSettings } from '../../models/voxel/glm/study.js';
import type { FieldMethod } from '../field/method.js';

export function glmMethod(settings: GlmSettings): FieldMethod {
  return {
    plan: (study, sample, _, seed, warn) => {
      const tests = planTests(study, settings, seed, warn);
      return {
        tests: tests.map((test) => ({ ...test, statistic: test.contrast.kind, maps: [] })),
        maps: [],
        heights: settings.heights === 't' ? 't' : undefined,
        // The float32 copy on the device.
        bytesPerLocation: tests.some(({ shuffler }) => shuffler) ? 4 * sample.kept.size : 0,
        run: (field, imageCovariates, context) =>
          runGlm({ field, imageCovariates }, study, tests, settings, context),
      };
    },
  };
}
