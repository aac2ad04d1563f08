import { type Records, type Result } from '../../../analysis/method.js';
import { distanceRecords, outlineRecords } from '../../../analysis/specimens/landmarks.js';
import { type Group, labelsOf } from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import { counted, shortNumber } from '../../../common/wording.js';
import { cutTree, linkage } from '../../../math/linkage.js';
import { centreOf, flatten, identity, type Rows, zeros } from '../../../math/matrices.js';
import { quantile, times, type Vector } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import { mapOnThreads } from '../../../stats/tasks/map.js';
import {
  type AlignSettings,
  alignTogether,
  type ChainSummary,
  cloudOf,
  pairAlignments,
  similarities,
  type StartedSet,
} from './model/align.js';
import { type ChainState, placed } from './model/chain.js';
import { discrepancy } from './model/kriging.js';
import { tFields } from './model/t-field.js';
import { variogram } from './model/variogram.js';
import { fieldAlignmentOptions } from './options.js';

type Options = Parsed<typeof fieldAlignmentOptions>;

interface Study {
  sets: StartedSet[];
  ids: string[];
  groups: Group[];
  /** The set that the others start on: that with the fewest points. */
  anchor: number;
  pairs: [number, number][];
  settings: AlignSettings;
}

function chainRecords(chains: readonly ChainSummary[], { pairs, ids }: Study): Records {
  return chains.map(({ index, acceptance, intervals }, at) => ({
    id: ids[pairs[at][0]],
    other_id: ids[pairs[at][1]],
    discrepancy: discrepancy(index),
    acceptance,
    ...intervals,
  }));
}

async function joinAll(
  { sets, ids, groups, anchor, settings }: Study,
  chains: readonly ChainSummary[],
  context: ModelContext,
): Promise<Pick<Result, 'tables' | 'images' | 'results'> & { distances: Rows }> {
  const { axes } = settings;
  const movingStates: ChainState[] = chains.map(({ pose, masks }) => ({
    pose,
    masks: [masks[0]],
  }));
  const starts = movingStates.toSpliced(anchor, 0, {
    pose: { rotation: flatten(identity(axes)), shift: new Float64Array(axes) },
    masks: [sets[anchor].mask],
  });
  const { states, means, converged } = alignTogether(sets, starts, settings, context);
  if (!converged)
    context.warn(
      'The joint alignment was still improving after ten passes. Raise "sweeps" or "chains".',
    );
  const clouds = sets.map((set, at) => cloudOf(set, states[at], settings));
  const labels = labelsOf(groups);
  const alike = similarities(clouds, settings);
  const poses = states.map(({ pose }, at) => {
    const shift = placed(times(-1, sets[at].centroid), pose);
    return {
      id: ids[at],
      ...Object.fromEntries([
        ...Array.from(pose.rotation, (value, entry) => [
          `r${Math.floor(entry / axes) + 1}${(entry % axes) + 1}`,
          value,
        ]),
        ...Array.from(shift, (value, axis) => ['xyz'[axis], value]),
      ] as [string, number][]),
    };
  });
  const tMaps = groups.length > 1 ? await tFields(clouds, labels, settings, context) : [];
  return {
    distances: sets.map((_, row) =>
      Float64Array.from(sets, (_, column) =>
        row === column ? 0 : discrepancy(alike[Math.max(row, column)][Math.min(row, column)]),
      ),
    ),
    tables: {
      poses,
      aligned: clouds.flatMap(({ points }, at) =>
        outlineRecords(groups[labels[at]].name, ids[at], points, axes).map((record, point) => ({
          ...record,
          kept: states[at].masks[0][point],
        })),
      ),
    },
    images: Object.fromEntries(tMaps.map((map, mark) => [`t${mark + 1}`, map])),
    results: { converged, similarity_by_pass: means },
  };
}

export async function alignAll(
  study: Study,
  options: Options,
  context: ModelContext,
): Promise<Result> {
  const { sets, ids, pairs, settings } = study;
  const { lags, values, impacts } = variogram(sets, 0, settings.axes);
  const cut = quantile(impacts.flat(), 1 - options.screen);
  sets.forEach(({ mask }, at) => mask.set(impacts[at].map((impact) => Number(!(impact > cut)))));
  const chains = await mapOnThreads(
    context,
    { key: 'Aligning pairs', count: pairs.length },
    pairAlignments,
    { sets, pairs, settings },
  );
  const stuck = chains.filter(({ acceptance }) => acceptance < 0.02).length;
  if (stuck > 0)
    context.warn(
      `${counted(stuck, 'chain')} accepted under 2% of moves, so intervals and chances are unreliable. Raise "sweeps".`,
    );
  const together =
    options.method === 'together' ? await joinAll(study, chains, context) : undefined;
  const distances = together?.distances ?? zeros(sets.length, sets.length);
  if (!together)
    pairs.forEach(
      ([first, second], at) =>
        (distances[first][second] = distances[second][first] =
          Math.sqrt(discrepancy(chains[at].index)) *
          (first < second ? 1 : distances[first][second])),
    );
  const members = cutTree(linkage(distances, 'ward'), options.clusters);
  const inclusionOf = (set: number): Vector =>
    centreOf(
      pairs.flatMap((pair, at) =>
        pair.includes(set) ? [chains[at].inclusion[pair.indexOf(set)]] : [],
      ),
    );
  const records = distanceRecords(distances, ids);
  const usual = quantile(
    records.map(({ distance }) => distance),
    0.5,
  );
  return {
    images: together?.images,
    tables: {
      ...together?.tables,
      points: sets.flatMap((_, set) =>
        Array.from(inclusionOf(set), (inclusion, at) => ({
          id: ids[set],
          point: at + 1,
          inclusion,
          impact: impacts[set][at],
        })),
      ),
      distances: records,
      specimens: ids.map((id, at) => ({ id, cluster: members[at] + 1 })),
      chains: chainRecords(chains, study),
      variogram: lags.map((lag, at) => ({ lag, semivariance: values[at] })),
    },
    results: { ...together?.results, ranges: settings.ranges, median_discrepancy: usual },
    findings: [
      `Aligned ${counted(sets.length, 'specimen')}. The median discrepancy of a pair is ${shortNumber(usual)}, where 0 is a perfect match.`,
    ],
  };
}
