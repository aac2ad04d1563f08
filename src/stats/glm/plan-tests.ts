// Settles how each contrast is tested. It needs no images, so mistakes surface before any are read.
import { InputError, type Warn } from '../../common/errors.js';
import { counted, quote } from '../../common/wording.js';
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import { labelDistinct, positionsByLabel, range } from '../../math/vectors.js';
import { familyWiseCorrections, type InferenceSettings } from '../corrections/settings.js';
import type { Contrast } from '../design/contrasts.js';
import type { Design } from '../design/design.js';
import { checkEstimability, typicalDesign } from '../design/estimability.js';
import { type Partition, partitionDesign } from '../design/partition.js';
import { chooseScheme, rivalScheme, type SchemeRequest } from '../resampling/choose-scheme.js';
import { blockIndicators, Shuffler, type ShuffleScheme } from '../resampling/shuffler.js';
import type { GlmSettings, GlmStudy } from './study.js';
import { hasGroupVariances } from './unequal-variances.js';

export interface PlannedTest {
  contrast: Contrast;
  partition: Partition;
  /** Absent if nothing asks for resampling. */
  shuffler?: Shuffler;
  pValues: 'parametric' | 'resampled';
}

export interface PlannedGlmTest extends PlannedTest {
  scheme: ShuffleScheme;
  /** The shuffles that the residuals may turn out to call for. Absent without resamples. */
  reserve?: { first: Shuffler; second?: Shuffler; wholeBlocks?: Shuffler };
}

function checkVarianceGroups({ design, contrasts, varianceGroups }: GlmStudy): void {
  if (!varianceGroups) return;
  for (const contrast of contrasts) {
    if (hasGroupVariances(partitionDesign(typicalDesign(design), contrast), varianceGroups))
      continue;
    throw new InputError(
      `Contrast ${quote(contrast.name)} rests on a variance group that the model fits exactly, so its variance is unknown. Merge that group with another.`,
      'varianceGroups',
    );
  }
}

/** Whether the t and F distributions hold: blocks may share an offset only if the model has it. */
function errorsAreIndependent({ design, blocks }: GlmStudy): boolean {
  if (!blocks || new Set(blocks).size === blocks.length) return true;
  const span = OrthonormalBasis.of(typicalDesign(design).columns.map(({ values }) => values));
  return blockIndicators(blocks).every((indicator) => span.spans(indicator));
}

/** Below this, Welch's approximation is too bold in the far tail, on which FDR depends. */
const LARGE_VARIANCE_GROUP = 40;

/** Why the t and F distributions cannot be trusted, if they cannot. */
function parametricDoubt(study: GlmStudy): string | undefined {
  if (!errorsAreIndependent(study)) {
    return 'Uncorrected and FDR p-values assume independent observations, and so ignore the blocks. Use "p-values: resampled", or add the blocks to the formula.';
  }
  const groups = positionsByLabel(study.varianceGroups ?? []);
  if (groups.every(({ length }) => length >= LARGE_VARIANCE_GROUP)) return undefined;
  return `With a variance group of under ${LARGE_VARIANCE_GROUP}, Welch's smallest p-values are too small, and FDR finds too much. Use "p-values: resampled".`;
}

export function checkShuffleCount(
  { name }: Contrast,
  shuffler: Shuffler,
  settings: InferenceSettings,
  warn: Warn,
): void {
  const { count, exhaustive } = shuffler;
  if (exhaustive && count === 1) {
    throw new InputError(
      `No permutation changes the design, so contrast ${quote(name)} cannot be tested by one. Use "shuffle: flip", or larger blocks.`,
      'shuffle',
    );
  }
  if (count * settings.alpha >= 5) return;
  const remedy = !exhaustive
    ? 'Raise "resamples".'
    : shuffler.scheme.blocks
      ? 'There are no more with these blocks.'
      : 'There are no more with so few observations.';
  warn(
    `Contrast ${quote(name)} has only ${counted(count, 'shuffle')}, so no resampled p can be below ${(1 / count).toPrecision(2)}. ${remedy}`,
  );
}

/** For shuffles that may never be needed, so nothing is refused or warned of yet. */
function reserveScheme(
  design: Design,
  contrasts: readonly Contrast[],
  request: SchemeRequest,
): ShuffleScheme {
  try {
    return chooseScheme(design, contrasts, request, () => {});
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return chooseScheme(
      design,
      contrasts,
      { ...request, shuffle: 'auto', shuffleBlocks: 'auto' },
      () => {},
    );
  }
}

export function planTests(
  study: GlmStudy,
  settings: GlmSettings,
  seed: number,
  warn: Warn,
): PlannedGlmTest[] {
  const { design, contrasts, blocks, varianceGroups } = study;
  checkEstimability(design, contrasts, warn);
  checkVarianceGroups(study);
  if (settings.pValues === 'resampled' && settings.resamples === 0) {
    throw new InputError(
      'Resampled p-values need resamples. Raise "resamples" above 0.',
      'pValues',
    );
  }
  const { columns } = typicalDesign(design);
  const classes = labelDistinct(
    range(design.rowCount).map((row) =>
      [varianceGroups?.[row], ...columns.map(({ values }) => values[row])].join(),
    ),
  );
  const request = { ...settings, blocks, hasVarianceGroups: varianceGroups !== undefined };
  const doubt = parametricDoubt(study);
  const resamplesP =
    settings.pValues === 'resampled' ||
    (settings.pValues === 'auto' && doubt !== undefined && settings.resamples > 0);
  if (doubt !== undefined && !resamplesP) warn(doubt);

  return contrasts.map((contrast) => {
    const partition = partitionDesign(design, contrast);
    const pValues = resamplesP ? 'resampled' : 'parametric';
    const isResampled = resamplesP || familyWiseCorrections(settings).length > 0;
    const family = settings.acrossContrasts ? contrasts : [contrast];
    const scheme = isResampled
      ? chooseScheme(design, family, request, warn)
      : reserveScheme(design, family, request);
    if (settings.resamples === 0) return { contrast, partition, pValues, scheme };
    const first = new Shuffler(scheme, classes, settings.resamples, seed);
    if (isResampled) checkShuffleCount(contrast, first, settings, warn);
    const usable = (rival: ShuffleScheme | undefined): Shuffler | undefined => {
      const shuffler = rival && new Shuffler(rival, classes, settings.resamples, seed);
      // A second kind with only a few shuffles would leave nothing that could be found.
      return shuffler?.exhaustive && shuffler.count * settings.alpha < 2 ? undefined : shuffler;
    };
    const reserve = {
      first,
      second: usable(rivalScheme(design, family, scheme)),
      wholeBlocks: usable(blocks && { kind: 'flip', blocks: { labels: blocks, mode: 'whole' } }),
    };
    return {
      contrast,
      partition,
      pValues,
      scheme,
      reserve,
      shuffler: isResampled ? first : undefined,
    };
  });
}
