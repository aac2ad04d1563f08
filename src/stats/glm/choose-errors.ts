// Looks at one test's design and residuals, and takes a procedure that holds there.
import { InputError } from '../../common/errors.js';
import { quote, shortNumber } from '../../common/wording.js';
import type { Rows } from '../../math/matrices.js';
import { positionsByLabel, type Vector } from '../../math/vectors.js';
import {
  blockRatioVariesByLocation,
  blockVarianceRatio,
  fitRowVariances,
  hasHeavyTails,
  imageVarianceRatio,
  ratioVariesByLocation,
  statisticShape,
  type VarianceRatio,
  varianceRatio,
} from '../errors/diagnostics.js';
import type { ErrorsChoice } from '../errors/procedure.js';
import { type LocationSample, ResidualSample } from '../errors/residual-sample.js';
import { skewnessFromVariances } from '../errors/skewness.js';
import { TestedDesign } from '../errors/tested-design.js';
import type { Shuffler } from '../resampling/shuffler.js';
import type { PlannedGlmTest } from './plan-tests.js';
import type { GlmStudy } from './study.js';
import { hasGroupVariances } from './unequal-variances.js';

export interface Procedure extends ErrorsChoice {
  /** Of the statistic that is tested, where that is not the reported one. */
  weights?: Vector;
  varianceGroups?: number[];
  /** A finding must hold under these shuffles too. */
  second?: Shuffler;
  /** Set if what was found has no remedy here: what the user can do. */
  advice?: string;
}

export interface ErrorsEvidence extends LocationSample {
  /** At the same locations, the values of any image covariate that is tested. */
  testedImage?: Rows;
}

/** One test, with its residuals. */
interface Examined {
  test: PlannedGlmTest;
  /** Set for `errors: robust`. */
  isAsked: boolean;
  /** The locations that are not mostly tied. Elsewhere a variance only follows its mean. */
  untied: Rows;
  sample: ResidualSample;
  /** Whether a ratio is too high, by more than so many standard errors. */
  isHigh: (found: VarianceRatio, errors?: number) => boolean;
}

const AS_PLANNED: Procedure = { procedure: 'exchangeable' };
/** Even this much more variance makes false findings in a whole brain half as likely again. */
const HARMLESS_EXCESS = 0.03;
/** A ratio with a greater error cannot be allowed for by weights alone. */
const PRECISE = 0.12;
/** Nor can one from rows with more gaps, whose residuals are smaller than the design suggests. */
const MOST_GAPS = 0.1;
/** Of the effect's skewness. Little will do, as the pooled variance goes with the effect too. */
const HARMLESS_SKEW = 0.04;
/** Past this, weights alone leave the tails too long. */
const GROSS_SKEW = 0.17;
const LEAST_UNTIED = 0.05;
/** With fewer that bear on the test, flipping whole blocks is neither valid nor able to find much. */
const FEWEST_BLOCKS = 8;
/** With this many, flipping them costs little power, so slighter evidence will do. */
const MANY_BLOCKS = 20;
/** Past this, most studies with no effect would have a finding. */
const GROSS_RATIO = 2;
/** Weights put every block into the kernel's design. */
const MOST_WEIGHTED_BLOCKS = 40;

const times = ({ ratio }: VarianceRatio): string =>
  `give the effect ${shortNumber(ratio)} times its nominal variance`;
const unequal = (found: VarianceRatio): string => `unequal variances ${times(found)}`;
const LOCAL = 'variances are unequal at some locations';
const LOCAL_SLOPES = 'the effect differs between blocks at some locations';
const TIED = 'most values are tied';
const SKEWED = 'the errors are skewed or heavy-tailed, and the design is unbalanced';
const SKEWED_AND_UNEQUAL = 'the errors are skewed, and their variances are unequal';
const ASKED = 'robust errors were asked for';

/** @param second Absent if there is no such scheme, or it has too few shuffles. */
function robust(
  reason: string,
  second: Shuffler | undefined,
  statistic: Partial<Procedure> = {},
): Procedure {
  const procedure = second ? 'robust' : statistic.weights ? 'weighted' : 'exchangeable';
  return { ...statistic, procedure, reason, second };
}

/** For rows that are permuted as independent. Gives the residuals that its weights leave too. */
function allowForVariances({
  test,
  isAsked,
  untied,
  sample,
  isHigh,
}: Examined): [Procedure, ResidualSample] {
  const found = varianceRatio(sample);
  const skewness = skewnessFromVariances(sample);
  const isSkewed = skewness > HARMLESS_SKEW;
  if (!isAsked && !isHigh(found) && !isSkewed && !ratioVariesByLocation(sample))
    return [AS_PLANNED, sample];

  const cause = isSkewed ? SKEWED_AND_UNEQUAL : LOCAL;
  const reason = isAsked ? ASKED : isHigh(found) ? unequal(found) : cause;
  const reweighed = (last: ResidualSample, on: 'nuisance' | 'all'): ResidualSample => {
    const { setting } = last.design;
    const weights = fitRowVariances(last, on).map(
      (variance, row) => (setting.weights?.[row] ?? 1) / Math.sqrt(variance),
    );
    return new ResidualSample(new TestedDesign(test.partition, { ...setting, weights }), untied);
  };
  // Each location is scaled by its own mean square, which shrinks the ratios. A second round undoes that.
  const weighed = (on: 'nuisance' | 'all'): ResidualSample => reweighed(reweighed(sample, on), on);
  // The tested terms get a variance of their own only if they need it: by chance it could be too small.
  const byNuisance = sample.design.nuisance.length > 1 ? weighed('nuisance') : sample;
  const left = varianceRatio(byNuisance);
  const needsMore =
    byNuisance === sample || isHigh(left) || skewnessFromVariances(byNuisance) > HARMLESS_SKEW;
  const weighted = needsMore ? weighed('all') : byNuisance;
  const { weights } = weighted.design.setting;
  if (skewness > GROSS_SKEW) {
    const advice = `${SKEWED_AND_UNEQUAL}. No procedure allows for both in full, so a finding may be a difference in spread and not in mean. Transform the values, such as by their logarithm`;
    return [robust(reason, test.reserve?.second, { weights, advice }), weighted];
  }
  const isImprecise = (left.error > PRECISE || sample.gapShare > MOST_GAPS) && isHigh(left, 1.5);
  const remains = (): boolean =>
    isHigh(varianceRatio(weighted), 2) || ratioVariesByLocation(weighted);
  if (!isAsked && !isImprecise && !remains())
    return [{ procedure: 'weighted', reason, weights }, weighted];

  const groups = weighted.design.varianceGroups();
  const varianceGroups = groups && hasGroupVariances(test.partition, groups) ? groups : undefined;
  return [robust(reason, test.reserve?.second, { weights, varianceGroups }), weighted];
}

/** Undefined unless a block's errors go together, or differ, in a way that permutation ignores. */
function allowForBlocks(
  { test, isAsked, isHigh }: Examined,
  residuals: ResidualSample,
  blocks: readonly number[][],
  forRows: Procedure,
): Procedure | undefined {
  const found = blockVarianceRatio(residuals, blocks);
  const reason = `errors that vary or go together within blocks ${times(found)}`;
  if (found.blocks >= FEWEST_BLOCKS) {
    const areMany = found.blocks >= MANY_BLOCKS;
    const wholeBlocks = test.reserve?.wholeBlocks;
    if (isHigh(found, areMany ? 1 : 2.5)) return robust(reason, wholeBlocks, forRows);
    if (isAsked) return robust(ASKED, wholeBlocks, forRows);
    const mayBeLocal = areMany && wholeBlocks && residuals.design.setting.within;
    return mayBeLocal && blockRatioVariesByLocation(residuals, blocks)
      ? robust(LOCAL_SLOPES, wholeBlocks, forRows)
      : undefined;
  }
  if (!isHigh(found, 4)) return undefined;
  const problem = `${reason}, and ${found.blocks} blocks are too few to allow for that`;
  const remedy = 'To generalise to other such blocks, test one summary of each, such as its slope';
  if (found.ratio < GROSS_RATIO) return { ...forRows, advice: `${problem}. ${remedy}` };
  throw new InputError(
    `For ${quote(test.contrast.name)}, ${problem}. ${remedy}. For p-values that hold only for these blocks, set "errors: exchangeable".`,
    'blocks',
  );
}

export function chooseErrors(
  test: PlannedGlmTest,
  { blocks, varianceGroups }: Pick<GlmStudy, 'blocks' | 'varianceGroups'>,
  { columns, isTied, testedImage }: ErrorsEvidence,
  isAsked: boolean,
): Procedure {
  const { scheme, reserve } = test;
  // With no resamples to turn to, the user is warned, and that takes clearer evidence.
  const isHigh: Examined['isHigh'] = ({ ratio, error }, errors = 1) =>
    ratio > 1 + HARMLESS_EXCESS + Math.max(errors, reserve ? 0 : 3) * error;
  const members = blocks && positionsByLabel(blocks);
  const isPermuted = scheme.kind !== 'flip';
  const isWithin = isPermuted && scheme.blocks?.mode === 'within';
  const design = new TestedDesign(test.partition, { within: isWithin ? members : undefined });
  const all = new ResidualSample(design, columns);
  if (design.tested.length === 0 || all.size === 0) {
    if (isAsked) return robust(ASKED, reserve?.second);
    const found = isPermuted && testedImage && imageVarianceRatio(all, testedImage);
    return found && isHigh(found, 2) ? robust(unequal(found), reserve?.second) : AS_PLANNED;
  }

  const untied = columns.filter((_, at) => !isTied[at]);
  const sample = untied.length < columns.length ? new ResidualSample(design, untied) : all;
  const checksVariances = !varianceGroups && sample.size > LEAST_UNTIED * all.size;
  const shape =
    hasHeavyTails(statisticShape(all)) && (2 * untied.length < columns.length ? TIED : SKEWED);

  // Sign flips allow for any variances, but not for skewed errors.
  if (!isPermuted) {
    if (isAsked || shape) return robust(shape || ASKED, reserve?.second);
    const found = checksVariances && !blocks && varianceRatio(sample);
    return found && isHigh(found) ? { ...AS_PLANNED, reason: unequal(found) } : AS_PLANNED;
  }
  const examined = { test, isAsked, untied, sample, isHigh };
  const mayWeigh =
    checksVariances && (!members || (isWithin && members.length <= MOST_WEIGHTED_BLOCKS));
  const [forRows, residuals] = mayWeigh ? allowForVariances(examined) : [AS_PLANNED, all];
  const chosen = (members && allowForBlocks(examined, residuals, members, forRows)) ?? forRows;
  if (chosen.reason) return chosen;
  if (isAsked) return robust(ASKED, reserve?.second, chosen);
  return shape ? { ...chosen, reason: shape } : chosen;
}
