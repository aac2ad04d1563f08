// The general linear model at every location, with inference by the permutation method of
// Freedman and Lane (1983) as Winkler et al. (2014) apply it to images.
import type { Warn } from '../../common/errors.js';
import type { ModelContext } from '../context.js';
import {
  correct,
  type Corrections,
  poolAcrossContrasts,
  type PValues,
} from '../corrections/corrections.js';
import type { Tail } from '../corrections/settings.js';
import type { ErrorsChoice } from '../errors/procedure.js';
import { type LocationSample, sampleLocations } from '../errors/residual-sample.js';
import type { BlockMode, ShuffleKind, Shuffler } from '../resampling/shuffler.js';
import { independently } from '../tasks/map.js';
import type { PlannedGlmTest } from './plan-tests.js';
import type { GlmData, GlmSettings, GlmStudy } from './study.js';
import { testContrast } from './test-contrast.js';

/** Each map has one value a location. Where the contrast cannot be tested, p is 1 and the rest NaN. */
export interface ContrastResult extends PValues {
  name: string;
  statistic: 't' | 'F';
  /** An F test is always `greater`. */
  tail: Tail;
  /** For t only. */
  effect?: Float64Array;
  se?: Float64Array;
  stat: Float64Array;
  z: Float64Array;
  numeratorDf: number;
  df: Float64Array;
  pValues: 'parametric' | 'resampled';
  corrected: Corrections;
  resampling?: { shuffle: ShuffleKind; blocks?: BlockMode; count: number; exhaustive: boolean };
  errors?: ErrorsChoice;
  /** Further maps, under their output keys. */
  maps?: Record<string, Float64Array>;
  smoothing?:
    | {
        radii: number[];
        similarity_scale: number;
        neighbour_correlation?: number;
        residual_fwhm?: number;
      }
    | { bandwidth: number };
}

export interface GlmResult {
  /** The number of observations with a value at each location. */
  n: Float64Array;
  contrasts: ContrastResult[];
  /** Maps that belong to no contrast, such as a working correlation. */
  maps?: Record<string, Float64Array>;
}

export function describeResampling(shuffler: Shuffler | undefined): ContrastResult['resampling'] {
  return (
    shuffler && {
      shuffle: shuffler.scheme.kind,
      blocks: shuffler.scheme.blocks?.mode,
      count: shuffler.count,
      exhaustive: shuffler.exhaustive,
    }
  );
}

/** A location where fewer have a lesion can show next to nothing. */
const RARE_OVERLAP = 3;

function warnOfRareLesions({ columns }: LocationSample, warn: Warn): void {
  if (columns.some((column) => column.some((value) => Boolean(value) && value !== 1))) return;
  const rare = columns.filter(
    (column) => column.filter((value) => value === 1).length < RARE_OVERLAP,
  );
  if (rare.length < 0.1 * columns.length) return;
  warn(
    `The maps are binary, and at ${Math.round((100 * rare.length) / columns.length)}% of the locations fewer than ${RARE_OVERLAP} are 1. Those tests cost power at the others. Set "min-overlap", such as to a tenth of the subjects.`,
  );
}

export async function runGlm(
  data: GlmData,
  study: GlmStudy,
  tests: readonly PlannedGlmTest[],
  settings: GlmSettings,
  context: ModelContext,
): Promise<GlmResult> {
  const { domain } = data.field;
  const neighbours = domain.neighbours(settings.connectivity);
  const sample = settings.errors === 'exchangeable' ? undefined : sampleLocations(data.field.rows);
  if (sample && settings.minOverlap === undefined) warnOfRareLesions(sample, context.warn);
  const outcomes = await independently(context, tests, (test) =>
    testContrast(test, { data, study, sample, neighbours, settings, context }),
  );
  if (settings.acrossContrasts)
    poolAcrossContrasts(
      outcomes.map(({ map }) => map),
      settings,
    );

  const contrasts = outcomes.map(
    (
      { observed: { effect, se, stat, z, df }, map, errors, shuffler, pValues, height },
      index,
    ): ContrastResult => {
      context.workspace?.tidy();
      const { contrast, partition } = tests[index];
      return {
        name: contrast.name,
        statistic: contrast.kind,
        ...(contrast.kind === 't' ? { tail: settings.tail, effect, se } : { tail: 'greater' }),
        stat,
        z,
        numeratorDf: partition.tested.length,
        df,
        pValues,
        ...map.uncorrected,
        corrected: correct(map, domain, neighbours, settings),
        resampling: describeResampling(shuffler),
        errors,
        ...(height && { maps: { height } }),
      };
    },
  );
  return { n: outcomes[0].observed.n, contrasts };
}
