import { InputError, type Warn } from '../../common/errors.js';
import { quote } from '../../common/wording.js';
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import { dot, positionsByLabel } from '../../math/vectors.js';
import type { Contrast } from '../design/contrasts.js';
import type { Design } from '../design/design.js';
import { typicalDesign } from '../design/estimability.js';
import { partitionDesign } from '../design/partition.js';
import {
  blockIndicators,
  type BlockMode,
  type ShuffleKind,
  type ShuffleScheme,
} from './shuffler.js';

export interface SchemeRequest {
  shuffle: ShuffleKind | 'auto';
  shuffleBlocks: BlockMode | 'auto';
  blocks?: number[];
  hasVarianceGroups: boolean;
}

const NEGLIGIBLE_SHARE = 1e-8;
/** An effect with this much of its variation between blocks is a between-block effect. */
const BETWEEN_BLOCKS_SHARE = 0.9;

/** The share of a vector's squared length that lies along mutually orthogonal `directions`. */
function shareAlong(directions: readonly Float64Array[], vector: Float64Array): number {
  const along = directions.reduce((sum, axis) => sum + dot(axis, vector) ** 2 / dot(axis, axis), 0);
  return along / dot(vector, vector);
}

/** What each tested regressor measures, once the nuisance is taken out of it. */
function classifyEffects(
  design: Design,
  contrast: Contrast,
  blocks?: number[],
): { involvesMean: boolean; betweenBlocks: boolean }[] {
  const { nuisance, tested } = partitionDesign(typicalDesign(design), contrast);
  const span = OrthonormalBasis.of(nuisance.map(({ fixed }) => fixed));
  const indicators = blocks ? blockIndicators(blocks) : [];
  return tested.map(({ fixed }) => {
    const effect = fixed.slice();
    span.removeFrom(effect);
    return {
      involvesMean: shareAlong([fixed.map(() => 1)], effect) > NEGLIGIBLE_SHARE,
      betweenBlocks:
        shareAlong(indicators, fixed) > 1 - NEGLIGIBLE_SHARE ||
        shareAlong(indicators, effect) > BETWEEN_BLOCKS_SHARE,
    };
  });
}

/** One scheme that suits all of `contrasts`. What the request leaves open follows from the design. */
export function chooseScheme(
  design: Design,
  contrasts: readonly Contrast[],
  { shuffle, shuffleBlocks, blocks, hasVarianceGroups }: SchemeRequest,
  warn: Warn,
): ShuffleScheme {
  const effects = contrasts.flatMap((contrast) => classifyEffects(design, contrast, blocks));
  const names = contrasts.map(({ name }) => quote(name)).join(', ');
  const involvesMean = effects.some((effect) => effect.involvesMean);
  const someBetween = effects.some((effect) => effect.betweenBlocks);
  const allBetween = effects.every((effect) => effect.betweenBlocks);
  const sizes = [...new Set(positionsByLabel(blocks ?? []).map(({ length }) => length))];
  const movesBlocks = shuffleBlocks === 'auto' ? someBetween : shuffleBlocks !== 'within';

  const cannotPermute =
    involvesMean ||
    (movesBlocks && (sizes.length > 1 || (!allBetween && shuffleBlocks !== 'both'))) ||
    (!movesBlocks && someBetween);
  const kind =
    shuffle !== 'auto' ? shuffle : cannotPermute || hasVarianceGroups ? 'flip' : 'permute';
  if (kind === 'permute' && involvesMean) {
    warn(
      `Permuting leaves the mean as it is, so it has little power for ${names}. Use "shuffle: flip".`,
    );
  }
  if (!blocks) return { kind };

  const wholeByDefault = kind === 'permute' ? someBetween : kind === 'flip' || someBetween;
  const mode = shuffleBlocks !== 'auto' ? shuffleBlocks : wholeByDefault ? 'whole' : 'within';
  if (kind !== 'flip' && mode !== 'within' && sizes.length > 1) {
    throw new InputError(
      `Blocks can be permuted as wholes only if they are of one size, and these hold ${Math.min(...sizes)} to ${Math.max(...sizes)} observations. Use "shuffle: flip".`,
      'blocks',
    );
  }
  if (mode === 'within' && someBetween) {
    warn(
      `Shuffling within blocks tests ${names}, an effect between blocks, validly only if a block's observations are independent. Otherwise use "shuffle-blocks: whole".`,
    );
  }
  return { kind, blocks: { labels: blocks, mode } };
}

/**
 * A scheme that holds where `first` may not: sign flips for permutations, which allow unequal
 * variances; and permutations for flips, which allow skewed errors. Undefined if there is none.
 */
export function rivalScheme(
  design: Design,
  contrasts: readonly Contrast[],
  first: ShuffleScheme,
): ShuffleScheme | undefined {
  const labels = first.blocks?.labels;
  if (first.kind !== 'flip') {
    const mode = first.blocks?.mode === 'within' ? 'within' : 'whole';
    return { kind: 'flip', blocks: labels && { labels, mode } };
  }
  const request = {
    shuffle: 'auto',
    shuffleBlocks: 'auto',
    blocks: labels,
    hasVarianceGroups: false,
  } as const;
  const scheme = chooseScheme(design, contrasts, request, () => {});
  return scheme.kind === 'permute' ? scheme : undefined;
}
