// Lays the profiles of a study's scans on each tract's common nodes.
import { InputError } from '../../../common/errors.js';
import { counted, grouped, quote } from '../../../common/wording.js';
import type { Tract } from '../../../domain/tract.js';
import { type Rows, zeros } from '../../../math/matrices.js';
import { describeScan, type WholeScan } from './scans.js';

type Placed = WholeScan['profiles'][number] & { row: number };

/** Scans × nodes × metrics, over all tracts. That is 1.6 GB. */
const MOST_VALUES = 2e8;

function commonNodes(profiles: readonly Placed[]): Float64Array {
  const all = new Set<number>();
  let before: Float64Array = new Float64Array();
  for (const { nodes } of profiles) {
    if (nodes.length === before.length && nodes.every((node, at) => node === before[at])) continue;
    for (const node of (before = nodes)) all.add(node);
  }
  return Float64Array.from(all).sort();
}

/** Each node's mean arc length over the profiles that give one; or else, the nodes' numbers. */
function meanPositions(
  name: string,
  profiles: readonly Placed[],
  nodes: Float64Array,
  places: Int32Array[],
): Float64Array {
  const [sums, counts] = zeros(2, nodes.length);
  const first = new Float64Array(nodes.length);
  profiles.forEach(({ positions }, profile) =>
    positions?.forEach((position, at) => {
      const node = places[profile][at];
      if (Number.isNaN(position)) return;
      // Summed about the first, so that equal positions stay exact.
      if (counts[node]++ === 0) first[node] = position;
      sums[node] += position - first[node];
    }),
  );
  if (counts.includes(0)) return nodes;
  const means = sums.map((sum, node) => first[node] + sum / counts[node]);
  const node = means.findIndex((position, at) => position <= means[at - 1]);
  if (node < 0) return means;
  throw new InputError(
    `${profiles[0].source}: the position on ${quote(name)} does not rise from node ${nodes[node - 1]} to node ${nodes[node]}. Correct it, or remove the positions.`,
    'profiles',
  );
}

/** Matrices number their rows, so two of one tract must have the same arc lengths. */
function checkMatrices(name: string, profiles: readonly Placed[]): void {
  const [first, ...others] = profiles.filter(
    ({ scan, positions }) => positions && scan.place.startsWith('column'),
  );
  const other = others.find(
    ({ positions }) =>
      positions !== first.positions &&
      positions!.some((value, at) => !(Math.abs(value - first.positions![at]) < 1e-3)),
  );
  if (other)
    throw new InputError(
      `${first.source} and ${other.source} give ${quote(name)} different arc lengths. Sample them at the same ones.`,
      'profiles',
    );
}

export function assembleTracts(scans: readonly WholeScan[]): Tract[] {
  const byTract = new Map<string, Placed[]>();
  scans.forEach(({ profiles }, row) => {
    for (const profile of profiles) {
      if (!byTract.has(profile.tract)) byTract.set(profile.tract, []);
      byTract.get(profile.tract)!.push({ ...profile, row });
    }
  });
  let total = 0;
  return [...byTract].map(([name, profiles]) => {
    checkMatrices(name, profiles);
    const nodes = commonNodes(profiles);
    const index = new Map(Array.from(nodes, (node, at) => [node, at]));
    const every = Int32Array.from(index.values());
    const places = profiles.map((profile) =>
      profile.nodes.length === nodes.length
        ? every
        : Int32Array.from(profile.nodes, (node) => index.get(node)!),
    );
    const metrics = new Map<string, Rows>();
    const sources = new Map<Float64Array, Placed>();
    profiles.forEach((profile, at) => {
      const { metric, row, values, source } = profile;
      if (!metrics.has(metric)) {
        if ((total += scans.length * nodes.length) > MOST_VALUES)
          throw new InputError(
            `${source}: with ${counted(nodes.length, 'node')} on ${quote(name)}, the profiles pass the limit of ${grouped(MOST_VALUES)} values. Choose fewer "tracts" or "metrics", or round the positions.`,
            'profiles',
          );
        metrics.set(
          metric,
          zeros(scans.length, nodes.length).map((row) => row.fill(NaN)),
        );
      }
      const target = metrics.get(metric)![row];
      const earlier = sources.get(target);
      if (earlier)
        throw new InputError(
          `${earlier.source === source ? `${source} holds twice` : `${earlier.source} and ${source} both hold`} the ${quote(metric)} profile of ${quote(name)} for ${quote(describeScan(scans[row]))}. Leave one out, or give each metric's name with its files.`,
          'profiles',
        );
      sources.set(target, profile);
      for (let place = 0; place < values.length; place++) target[places[at][place]] = values[place];
    });
    return { name, nodes, positions: meanPositions(name, profiles, nodes, places), metrics };
  });
}
