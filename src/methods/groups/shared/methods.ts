import {
  enhancingSeconds,
  type FieldPlan,
  type FieldStudy,
  inferenceBytes,
  type MemoryNeeds,
  resampledPieces,
  shuffleCount,
} from '../../../analysis/field/method.js';
import { type Method } from '../../../analysis/method.js';
import { blame } from '../../../common/errors.js';
import { counted, shortNumber } from '../../../common/wording.js';
import type { Stencil } from '../../../compute/adaptive-model.js';
import { PAGE_LOCATIONS, slotsFor } from '../../../compute/paged-records.js';
import type { Domain } from '../../../domain/domain.js';
import { range } from '../../../math/vectors.js';
import { furtherMaps, runAdaptive } from './model/adaptive-smoothing/adaptive.js';
import {
  type AdaptiveSettings,
  type AdaptiveTest,
  planAdaptiveTests,
} from './model/adaptive-smoothing/plan-tests.js';
import { workingCorrelation } from './model/estimating-equations/working-correlation.js';
import type { VisitOptions } from './options.js';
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

function memoryOf(
  domain: Domain,
  tests: readonly AdaptiveTest[],
  settings: AdaptiveSettings,
  values: number,
  hasSlopes: boolean,
): MemoryNeeds {
  const { size } = domain;
  const [{ layout, schedule, shuffler }] = tests;
  const parameters = layout.basis.length * layout.responses;
  const information = (hasSlopes ? parameters : layout.responses) ** 2;
  // The fit, its copy under the null hypothesis, and a generalised model's values.
  const copies = 1 + Number(hasSlopes || layout.responses > 1);
  const stencil = (): Stencil => domain.stencil(schedule.radii.at(-1) ?? 0);
  const usesRanks = settings.similarity === 'signed-rank' && settings.scales > 0;
  const perLocation =
    8 *
      (copies * (4 + parameters + information) +
        3 * parameters +
        parameters ** 2 +
        16 * tests.length) +
    4 * (parameters + information);
  const perThread =
    16 * (1 + 4 * parameters + ((schedule.stopping ? 2 : 1) * parameters * (parameters + 3)) / 2);
  return {
    state:
      size *
      (perLocation +
        inferenceBytes(settings).state +
        (usesRanks ? 8 * stencil().offsets.length : 0)),
    data: 4 * size * values * (copies + (shuffler ? 1 : 0)),
    thread: shuffler ? size * (perThread + inferenceBytes(settings).thread) : 0,
    inBlocks: usesRanks
      ? undefined
      : () => {
          const window = 4 * values * PAGE_LOCATIONS * slotsFor(stencil());
          return { shared: copies * window, thread: shuffler ? window : 0 };
        },
  };
}

export function adaptiveMethod(
  settings: AdaptiveSettings,
  repeated?: VisitOptions,
): Method<FieldStudy, FieldPlan> {
  return {
    takesResponses: !repeated,
    isLongitudinal: Boolean(repeated),
    requireValues: (sample) => {
      for (const option of ['time', 'visit'] as const)
        if (repeated?.[option]) blame(option, () => sample.requireValues(repeated[option]!));
    },
    plan: ({ design, contrasts, sample, responses, seed }, warn) => {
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
      const series = responses.length + (working || settings.family !== 'gaussian' ? columns : 0);
      const steps = tests[0].schedule.radii.length + 1;
      const values = series * design.rowCount;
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
        pieces: resampledPieces(tests),
        memory: (domain, hasGaps) => {
          const hasSlopes = series > responses.length || (hasGaps && responses.length === 1);
          return memoryOf(
            domain,
            tests,
            settings,
            design.rowCount * (responses.length + (hasSlopes ? columns : 0)),
            hasSlopes,
          );
        },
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
        run: (context, { field: { domain, rows }, others }) =>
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
