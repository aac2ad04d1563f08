// Do groups share a mean shape?
import type { Rows } from '../../../../math/matrices.js';
import { logUpperF } from '../../../../math/probability/distributions.js';
import { positionsByLabel } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import type { ShapeSpace } from '../../../../stats/manifolds/shapes.js';
import {
  bootstrapP,
  bootstrapRoutine,
  eachResample,
  redrawn,
} from '../../../../stats/resampling/bootstrap.js';
import type { Shuffler } from '../../../../stats/resampling/shuffler.js';
import { permuteTrace } from '../../../../stats/resampling/trace-test.js';
import { jamesBootstrap, jamesStatistic } from '../../../../stats/shapes/james.js';
import { carried, commonMean, pivotOf } from '../../../../stats/shapes/pivot.js';
import { commonRatio } from '../../shared/model/empirical-likelihood.js';
import { principalModes } from '../../shared/model/modes.js';
import { blockBootstrap, blockLength, fitSeries } from './time-series.js';

export type ShapeTestName =
  'goodall' | 'hotelling' | 'james' | 'pivotal' | 'empirical-likelihood' | 'time-series';

export interface ShapeGroups {
  space: ShapeSpace;
  /** A series is in order of time. */
  points: Rows;
  labels: number[];
}

export interface GroupTestSettings {
  resamples: number;
  shuffler?: Shuffler;
  arOrder: number;
  blockLength?: number;
}

export interface GroupVerdict {
  stat: number;
  df: number;
  df2?: number;
  /** From the resamples; and from the F or chi-squared law. */
  p: number;
  p_table: number;
  /** How many resamples had no finite statistic. */
  singular?: number;
  converged?: boolean;
  block_length?: number;
  ar1?: number;
  ar2?: number;
}

const split = (rows: Rows, labels: readonly number[]): Rows[] =>
  positionsByLabel(labels).map((members) => members.map((at) => rows[at]));

async function permuted(
  { space, points, labels }: ShapeGroups,
  isWhite: boolean,
  { shuffler }: GroupTestSettings,
  context: ModelContext,
): Promise<GroupVerdict> {
  const { scores, variances } = principalModes(space, points);
  const n = points.length;
  const indicators = positionsByLabel(labels).map((_, group) =>
    Float64Array.from(labels, (label) => Number(label === group)),
  );
  const responses = isWhite
    ? scores.map((row) => row.map((value, at) => value / Math.sqrt(variances[at])))
    : scores;
  const {
    share,
    ratio,
    p,
    df: [between, within],
  } = await permuteTrace(context, responses, [[new Float64Array(n).fill(1)], indicators], shuffler);
  const size = isWhite ? variances.length : space.dimension;
  const least = Math.min(variances.length, between);
  // Pillai's trace, whose F is Hotelling's for two groups.
  const df = between * size;
  const df2 = isWhite ? least * (within - size + least) : within * size;
  const stat = isWhite ? ((share * size) / (least - share * size)) * (df2 / df) : ratio;
  return { stat, df, df2, p, p_table: Math.exp(logUpperF(stat, df, df2)) };
}

function bootstrapped(stat: number, df: number, draws: number[]): GroupVerdict {
  return {
    stat,
    df,
    p: bootstrapP(stat, draws),
    // The chi-squared law does not apply to an infinite statistic, as from a singular covariance.
    p_table: stat < Infinity ? Math.exp(logUpperF(Math.min(stat, 1e6) / df, df, Infinity)) : NaN,
    singular: draws.filter((draw) => !(draw < Infinity)).length,
  };
}

type CommonMeanTest = 'pivotal' | 'empirical-likelihood';

function fitCommonMean(
  groups: readonly Rows[],
  name: CommonMeanTest,
): ReturnType<typeof commonMean> & { converged?: boolean } {
  const common = commonMean(groups.map(pivotOf));
  return name === 'pivotal' || common.statistic === Infinity
    ? common
    : commonRatio(groups, common.mean);
}

/** The groups must have been moved to one mean. */
export const commonMeanBootstrap = bootstrapRoutine(
  ['methods/shapes/shape-test/model/group-tests.js', 'commonMeanBootstrap'],
  ({ moved, name }: { moved: Rows[]; name: CommonMeanTest }) =>
    (random) =>
      fitCommonMean(
        moved.map((group) => redrawn(group, random)),
        name,
      ).statistic,
);

export async function testGroups(
  data: ShapeGroups,
  name: ShapeTestName,
  settings: GroupTestSettings,
  context: ModelContext,
): Promise<GroupVerdict> {
  const { resamples, arOrder: order } = settings;
  const { space, points, labels } = data;
  if (name === 'goodall' || name === 'hotelling')
    return permuted(data, name === 'hotelling', settings, context);
  if (name === 'james' || name === 'time-series') {
    const groups = split(principalModes(space, points, true).scores, labels);
    const df = (groups.length - 1) * groups[0][0].length;
    if (name === 'james')
      return bootstrapped(
        jamesStatistic(groups),
        df,
        await eachResample(context, resamples, jamesBootstrap, groups),
      );
    const { statistic, coefficients, converged } = fitSeries(groups, order);
    const length =
      settings.blockLength ??
      blockLength(coefficients, Math.floor(Math.min(groups[0].length, groups[1].length) / 5));
    const draws = await eachResample(context, resamples, blockBootstrap, {
      pair: groups,
      order,
      length,
    });
    return {
      ...bootstrapped(statistic, df, draws),
      converged,
      block_length: length,
      ar1: coefficients[0],
      ar2: coefficients[1],
    };
  }
  const groups = split(points, labels);
  const { statistic, mean, converged } = fitCommonMean(groups, name);
  const moved = groups.map((group) => carried(group, pivotOf(group).mean, mean));
  const draws = await eachResample(context, resamples, commonMeanBootstrap, { moved, name });
  return { ...bootstrapped(statistic, (groups.length - 1) * space.dimension, draws), converged };
}
