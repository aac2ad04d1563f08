// What can be said of clusters whatever their labels: how many there are, and who shares them.
import { zeros } from '../../../../math/matrices.js';
import { dot, mean, sum } from '../../../../math/vectors.js';
import type { Partition } from './partition.js';
import type { Sampler } from './sampler.js';

export const CLUSTER_QUANTITIES = [
  'clusters',
  'global_clusters',
  'local_clusters',
  'local_share',
  'alpha',
  'gamma',
  'factors',
] as const;

/** In the order of `CLUSTER_QUANTITIES`. A label counts if some score is read from its atom. */
export function describePartition(partition: Partition): number[] {
  const { factors, labelCount, concentration, locality } = partition;
  const isRead = new Uint8Array(2 * labelCount);
  for (const { sources } of factors) for (const atom of sources) isRead[atom] = 1;
  let either = 0;
  let global = 0;
  let local = 0;
  for (let atom = 0; atom < isRead.length; atom += 2) {
    either += isRead[atom] | isRead[atom + 1];
    global += isRead[atom];
    local += isRead[atom + 1];
  }
  return [
    either,
    global,
    local,
    locality / (1 + locality),
    concentration,
    locality,
    factors.length,
  ];
}

/** Who shares a cluster with whom, in one draw. */
export interface Memberships {
  globalLabels: Int32Array;
  /** [factor][subject]: the atom from which each score is read. */
  sources: Int32Array[];
  /** Each factor's. They sum to 1. */
  weights: number[];
}

export function membershipsOf({
  partition: { globalLabels, factors, scores },
  loadings,
}: Sampler): Memberships {
  // A factor counts by the variance that it puts between subjects, or idle ones would drown the rest.
  const variances = scores.map((factorScores, factor) => {
    const centre = mean(factorScores);
    const column = loadings.columns[factor];
    return dot(column, column) * mean(factorScores.map((score) => (score - centre) ** 2));
  });
  const total = sum(variances);
  return {
    globalLabels: globalLabels.slice(),
    sources: factors.map(({ sources }) => sources.slice()),
    weights: variances.map((variance) => (total > 0 ? variance / total : 1 / factors.length)),
  };
}

/** Pairs run (1, 0), (2, 0), (2, 1) and so on. */
export class CoClustering {
  /** Summed over draws: whether a pair has one global label, and its weighted share of equal scores. */
  readonly sameGlobal: Float64Array;
  readonly sharedFactors: Float64Array;
  draws = 0;

  constructor(private readonly subjects: number) {
    [this.sameGlobal, this.sharedFactors] = zeros(2, (subjects * (subjects - 1)) / 2);
  }

  add({ globalLabels, sources, weights }: Memberships): void {
    this.draws++;
    this.addMatches(globalLabels, 1, this.sameGlobal);
    sources.forEach((atoms, factor) => this.addMatches(atoms, weights[factor], this.sharedFactors));
  }

  private addMatches(labels: Int32Array, weight: number, target: Float64Array): void {
    for (let second = 1, pair = 0; second < this.subjects; second++) {
      const label = labels[second];
      for (let first = 0; first < second; first++)
        target[pair++] += weight * +(labels[first] === label);
    }
  }
}
