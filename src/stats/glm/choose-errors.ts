// Looks at one test's design and residuals, and takes a procedure that holds there.
import { shortNumber } from '../../common/wording.js';
import { mean, positionsByLabel, type Vector } from '../../math/vectors.js';
import {
  blockVarianceRatio,
  fitRowVariances,
  hasHeavyTails,
  ratioVariesByLocation,
  statisticShape,
  type VarianceRatio,
  varianceRatio,
} from '../errors/diagnostics.js';
import type { ErrorsChoice, ErrorsOption } from '../errors/procedure.js';
import { type LocationSample, ResidualSample } from '../errors/residual-sample.js';
import { TestedDesign } from '../errors/tested-design.js';
import { FEWEST_BLOCKS } from '../resampling/choose-scheme.js';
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
}

const AS_PLANNED: Procedure = { procedure: 'exchangeable' };
/** Even this much more variance makes false findings in a whole brain half as likely again. */
const HARMLESS_EXCESS = 0.03;
/** A ratio with a greater error cannot be allowed for by weights alone. */
const PRECISE = 0.12;
/** Where more of the locations are mostly tied, a variance only follows its mean. */
const MOSTLY_TIED = 0.5;

const isHigh = ({ ratio, error }: VarianceRatio, errors = 1): boolean =>
  ratio > 1 + HARMLESS_EXCESS + errors * error;

const unequal = ({ ratio }: VarianceRatio): string =>
  `unequal variances give the effect ${shortNumber(ratio)} times its nominal variance`;
const LOCAL = 'variances are unequal at some locations';
const TIED = 'most values are tied';
const SKEWED = 'the errors are skewed or heavy-tailed, and the design is unbalanced';
const ASKED = 'robust errors were asked for';

function robust(
  test: PlannedGlmTest,
  reason: string,
  statistic: Partial<Procedure> = {},
): Procedure {
  const second = test.reserve?.second;
  const { weights, varianceGroups } = statistic;
  const procedure = second ? 'robust' : (weights ?? varianceGroups) ? 'weighted' : 'exchangeable';
  return { ...statistic, procedure, reason, second };
}

/** The rows are independent, and are to be permuted. */
function forRows(
  test: PlannedGlmTest,
  sample: ResidualSample,
  columns: Vector[],
  isAsked: boolean,
): Procedure | undefined {
  const found = varianceRatio(sample);
  if (!isAsked && !isHigh(found) && !ratioVariesByLocation(sample)) return undefined;

  const reason = isAsked ? ASKED : isHigh(found) ? unequal(found) : LOCAL;
  const reweighed = (last: ResidualSample, on: 'nuisance' | 'all'): ResidualSample => {
    const { setting } = last.design;
    const weights = fitRowVariances(last, on).map(
      (variance, row) => (setting.weights?.[row] ?? 1) / Math.sqrt(variance),
    );
    return new ResidualSample(new TestedDesign(test.partition, { ...setting, weights }), columns);
  };
  // Each location is scaled by its own mean square, which shrinks the ratios. A second round undoes that.
  const weighed = (on: 'nuisance' | 'all'): ResidualSample => reweighed(reweighed(sample, on), on);
  // The tested terms get a variance of their own only if they need it: by chance it could be too small.
  const byNuisance = sample.design.nuisance.length > 1 ? weighed('nuisance') : sample;
  const left = varianceRatio(byNuisance);
  const weighted = isHigh(left) || byNuisance === sample ? weighed('all') : byNuisance;
  const { weights } = weighted.design.setting;
  const isImprecise = left.error > PRECISE && isHigh(left, 1.5);
  const remains = (): boolean =>
    isHigh(varianceRatio(weighted), 2) || ratioVariesByLocation(weighted);
  if (!isAsked && !isImprecise && !remains()) return { procedure: 'weighted', reason, weights };

  const groups = weighted.design.varianceGroups();
  const varianceGroups = groups && hasGroupVariances(test.partition, groups) ? groups : undefined;
  return robust(test, reason, { weights, varianceGroups });
}

/** @param sample Of the field that is tested. */
export function chooseErrors(
  test: PlannedGlmTest,
  { blocks, varianceGroups }: Pick<GlmStudy, 'blocks' | 'varianceGroups'>,
  { columns, isTied }: LocationSample,
  option: ErrorsOption,
): Procedure {
  const { scheme } = test;
  if (option === 'exchangeable') return AS_PLANNED;
  const isAsked = option === 'robust';
  const members = blocks && positionsByLabel(blocks);
  const isWithin = scheme.kind === 'permute' && scheme.blocks?.mode === 'within';
  const design = new TestedDesign(test.partition, { within: isWithin ? members : undefined });
  const all = new ResidualSample(design, columns);
  if (design.tested.length === 0 || all.size === 0)
    return isAsked ? robust(test, ASKED) : AS_PLANNED;

  const areTied = mean(isTied.map(Number)) > MOSTLY_TIED;
  const untied = columns.filter((_, at) => !isTied[at]);
  const sample = untied.length < columns.length ? new ResidualSample(design, untied) : all;
  const hasVariances = !areTied && sample.size > 0;
  const shape = hasHeavyTails(statisticShape(all)) ? (areTied ? TIED : SKEWED) : undefined;

  // Sign flips allow for any variances, but not for skewed errors.
  if (scheme.kind !== 'permute') {
    if (isAsked || shape) return robust(test, shape ?? ASKED);
    const found = hasVariances && !varianceGroups && !blocks && varianceRatio(sample);
    return found && isHigh(found) ? { ...AS_PLANNED, reason: unequal(found) } : AS_PLANNED;
  }
  if (members && members.length >= FEWEST_BLOCKS) {
    const found = blockVarianceRatio(all, members);
    if (isAsked) return robust(test, ASKED);
    if (isHigh(found))
      return robust(
        test,
        `errors that vary or go together within blocks give the effect ${shortNumber(found.ratio)} times its nominal variance`,
      );
  } else if (hasVariances && !varianceGroups) {
    const procedure = forRows(test, sample, untied, isAsked);
    if (procedure) return procedure;
  } else if (isAsked) return robust(test, ASKED);
  return shape ? { ...AS_PLANNED, reason: shape } : AS_PLANNED;
}
