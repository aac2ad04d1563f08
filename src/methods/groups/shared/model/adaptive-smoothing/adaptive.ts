// MARM, GEE and MAGEE (Li 2009, chapters 3 and 4): one procedure, on different estimating equations.
import { InputError } from '../../../../../common/errors.js';
import { counted } from '../../../../../common/wording.js';
import { slotsFor } from '../../../../../compute/paged-records.js';
import { type AnyRows, blocksOf, inMemory, reordered } from '../../../../../domain/any-rows.js';
import type { Domain } from '../../../../../domain/domain.js';
import { scatter } from '../../../../../math/vectors.js';
import type { ModelContext } from '../../../../../stats/context.js';
import { correct, poolAcrossContrasts } from '../../../../../stats/corrections/corrections.js';
import { FAMILIES } from '../../../../../stats/families.js';
import {
  type ContrastResult,
  describeResampling,
  type GlmResult,
} from '../../../../../stats/glm/glm.js';
import { independently } from '../../../../../stats/tasks/map.js';
import { GEE_FLAGS } from '../estimating-equations/gee.js';
import { screenSkewed } from '../skewed-locations.js';
import type { AdaptiveSettings, AdaptiveStudy, AdaptiveTest } from './plan-tests.js';
import { signedRankDistances } from './signed-rank.js';
import { residualSmoothness, warnIfSmooth } from './smoothness.js';
import { type AdaptiveOutcome, testAdaptively } from './test-contrast.js';

type Pick = (outcome: AdaptiveOutcome) => Float64Array;

/** A contrast's maps besides the usual ones: each key, what it holds, and where to find it. */
export function furtherMaps(
  { layout, shuffler, schedule }: AdaptiveTest,
  { scaleMaps }: AdaptiveSettings,
  responses: readonly string[],
): [key: string, description: string, pick: Pick][] {
  const last = (outcome: AdaptiveOutcome): AdaptiveOutcome['scales'][number] =>
    outcome.scales.at(-1)!;
  const maps: ReturnType<typeof furtherMaps> = [];
  const addEffects = (suffix: string, scale: typeof last): void => {
    if (layout.tested > layout.responses) return;
    responses.forEach((name, at) => {
      const ending = (responses.length > 1 ? `_${name}` : '') + suffix;
      if (ending)
        maps.push(
          [`effect${ending}`, 'effect', (outcome) => scale(outcome).effects[at]],
          [`se${ending}`, 'standard error', (outcome) => scale(outcome).errors[at]],
        );
    });
  };
  addEffects('', last);
  if (shuffler)
    maps.push(['height', 'what was compared with the resamples', ({ map }) => map.heights]);
  if (schedule.radii.length > 0)
    maps.push([
      'neighbours',
      'effective number of neighbours',
      (outcome) => last(outcome).neighbours,
    ]);
  if (schedule.stopping)
    maps.push([
      'scale',
      'the scale at which smoothing stopped',
      (outcome) => last(outcome).reached,
    ]);
  const kept = scaleMaps ? schedule.radii.length + 1 : Math.min(1, schedule.radii.length);
  for (let scale = 0; scale < kept; scale++) {
    if (scaleMaps) addEffects(`_scale${scale}`, ({ scales }) => scales[scale]);
    maps.push([
      `stat_scale${scale}`,
      `statistic at scale ${scale}`,
      ({ scales }) => scales[scale].stat,
    ]);
  }
  return maps;
}

function checkRange(all: AnyRows, { family }: AdaptiveSettings): void {
  if (family === 'gaussian') return;
  for (const { rows } of blocksOf(all))
    rows.forEach((row, index) => {
      const stray = row.find((value) => !Number.isNaN(value) && !FAMILIES[family].accepts(value));
      if (stray === undefined) return;
      throw new InputError(
        `Image ${index + 1} holds ${Number(stray.toPrecision(6))}, and the ${family} family needs values ${FAMILIES[family].range}. Choose another family, or a tighter mask.`,
        'family',
      );
    });
}

function reportFlags(flags: Float64Array | undefined, { warn }: ModelContext): void {
  const count = (bit: number): number => flags?.filter((bits) => bits & bit).length ?? 0;
  const unconverged = count(GEE_FLAGS.unconverged);
  const shrunk = count(GEE_FLAGS.shrunk);
  if (unconverged > 0)
    warn(
      `The working correlation did not converge at ${counted(unconverged, 'location')} (flag 2). Its last value is used; a simpler "correlation" may settle.`,
    );
  if (shrunk > 0)
    warn(
      `The working correlation was all but singular at ${counted(shrunk, 'location')} (flag 16), and was shrunk towards independence.`,
    );
}

/** @param given Each response's rows, under its name. */
export async function runAdaptive(
  domain: Domain,
  given: ReadonlyMap<string, AnyRows>,
  study: AdaptiveStudy,
  tests: readonly AdaptiveTest[],
  settings: AdaptiveSettings,
  context: ModelContext,
): Promise<GlmResult> {
  for (const rows of given.values()) checkRange(rows, settings);
  const subjectOfRow = scatter(study.subjects, Int32Array.from(study.order), study.order.slice());
  const screens = tests.map((test) =>
    screenSkewed([...given.values()], subjectOfRow, test, settings, context.warn),
  );
  const measures = Array.from(given.values(), (rows) => reordered(rows, study.order));
  const stencil = domain.stencil(tests[0].schedule.radii.at(-1) ?? 0);
  const smoothness =
    settings.scales > 0
      ? residualSmoothness(measures[0], tests[0].layout.basis, stencil)
      : undefined;
  if (smoothness) warnIfSmooth(smoothness, study.working ? 'gee' : 'glm', context.warn);
  const usesRanks = settings.similarity === 'signed-rank' && settings.scales > 0;
  const dissimilarities = usesRanks
    ? await signedRankDistances(inMemory(measures[0]), study.subjects, stencil, context)
    : undefined;
  const neighbours = domain.neighbours(settings.connectivity);
  const scratchFile = context.workspace?.scratchFile;
  const paging = scratchFile && { scratchFile, slots: slotsFor(stencil) };
  const outcomes = await independently(context, tests, (test, index) =>
    testAdaptively(
      { ...test, layout: { ...test.layout, paging } },
      {
        measures,
        study,
        stencil,
        dissimilarities,
        skewed: screens[index].skewed,
        neighbours,
        settings,
        context,
      },
    ),
  );
  context.workspace?.tidy();
  if (settings.acrossContrasts)
    poolAcrossContrasts(
      outcomes.map(({ map }) => map),
      settings,
    );
  reportFlags(outcomes[0].nuisance.get('flags'), context);

  const contrasts = tests.map((test, index): ContrastResult => {
    const { contrast, layout, shuffler, pValues, schedule } = test;
    const outcome = outcomes[index];
    const { effects, errors, stat, z, df } = outcome.scales.at(-1)!;
    return {
      name: contrast.name,
      ...(layout.tested === 1
        ? { statistic: 't', tail: settings.tail, effect: effects[0], se: errors[0] }
        : { statistic: 'F', tail: 'greater' }),
      stat,
      z,
      df,
      numeratorDf: layout.tested,
      pValues,
      ...outcome.map.uncorrected,
      corrected: correct(outcome.map, domain, neighbours, settings),
      resampling: describeResampling(shuffler),
      errors: screens[index].errors,
      maps: Object.fromEntries(
        furtherMaps(test, settings, [...given.keys()]).map(([key, , pick]) => [key, pick(outcome)]),
      ),
      smoothing:
        schedule.radii.length > 0
          ? { radii: schedule.radii, similarity_scale: schedule.similarityScale, ...smoothness }
          : undefined,
    };
  });
  return { n: outcomes[0].n, contrasts, maps: Object.fromEntries(outcomes[0].nuisance) };
}
