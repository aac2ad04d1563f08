// Turns a test's maps and resampled maxima into corrected p-values and a table of findings.
import type { Neighbours } from '../../compute/reductions.js';
import type { Domain } from '../../domain/domain.js';
import type { Triple } from '../../domain/grid.js';
import { findClusters } from './clusters.js';
import { greatest } from './enhancers.js';
import { adjustEachForFdr, type FdrMethod } from './fdr.js';
import { MaximumNull, pooledMaxima } from './maximum-null.js';
import type { Correction, FamilyWiseCorrection, InferenceSettings } from './settings.js';

export interface PValues {
  p: Float64Array;
  /** -log10 p, which stays exact where p is too small for a float64. */
  logp: Float64Array;
}

export interface Cluster {
  /** In locations, and in the domain's unit: mm³ for voxels, mm² for vertices. */
  size: number;
  extent: number;
  /** The location of greatest height, its position in mm, and its corrected p. */
  peak: number;
  position: Triple;
  p: number;
}

export interface Corrected extends PValues {
  /** How many locations have p at most alpha. */
  significant: number;
  /**
   * Those are exactly the locations whose score is above this. For FDR, they are those whose
   * uncorrected p is at most this; but of those at the floor of resampled p, only the highest may be.
   */
  threshold: number;
  /** The connected regions that they form, largest first. */
  clusters: Cluster[];
  /** Each location's height, TFCE, or cluster size or mass. For FDR from resampled p, -log10 of the p that was ranked. */
  scores?: Float64Array;
  /** The greatest score under each shuffle; p is the share of these at or above a score. */
  nullMaxima?: Float64Array;
}

export type Corrections = Partial<Record<Correction, Corrected>>;

/** One contrast, tested everywhere. NaN marks the locations where it could not be. */
export interface TestedMap {
  /** Larger is more extreme in the tested direction; if `twoSided`, so is more negative. */
  heights: Float64Array;
  twoSided: boolean;
  uncorrected: PValues;
  /** Set if p was resampled: what FDR takes in its place. See resampling/pooled-tail.ts. */
  pooled?: PValues;
  /** Set where the family is wider than this map. */
  fdr?: PValues;
  familyWise: Map<FamilyWiseCorrection, { scores: Float64Array; nullMaxima: Float64Array }>;
}

const SMALLEST_NORMAL = 2.2250738585072014e-308;

/** From natural logarithms. NaN gives p = 1. */
export function pValuesFromLog(logP: Float64Array): PValues {
  return {
    p: logP.map((value) => Math.max(Math.exp(value || 0), SMALLEST_NORMAL)),
    logp: logP.map((value) => -value / Math.LN10 || 0),
  };
}

export function pValuesFromShares(p: Float64Array): PValues {
  return { p, logp: p.map((value) => -Math.log10(value) || 0) };
}

/** FDR-adjusted p for each of several maps on one domain, which form one family. */
function adjustTogether(maps: readonly TestedMap[], method: FdrMethod): PValues[] {
  const logP = maps.map(({ heights, uncorrected, pooled = uncorrected }) =>
    pooled.logp.map((value, at) => (Number.isNaN(heights[at]) ? NaN : -value * Math.LN10)),
  );
  return adjustEachForFdr(logP, method).map(pValuesFromLog);
}

/** Makes the contrasts one family, for FDR and for each shuffle's maximum. */
export function poolAcrossContrasts(
  maps: readonly TestedMap[],
  { correction, fdrMethod }: InferenceSettings,
): void {
  if (correction.includes('fdr'))
    adjustTogether(maps, fdrMethod).forEach((adjusted, index) => (maps[index].fdr = adjusted));
  for (const name of maps[0].familyWise.keys()) {
    const all = maps.map(({ familyWise }) => familyWise.get(name)!);
    const pooled = pooledMaxima(all.map(({ nullMaxima }) => nullMaxima));
    for (const familyWise of all) familyWise.nullMaxima = pooled;
  }
}

export function correct(
  map: TestedMap,
  domain: Domain,
  neighbours: Neighbours,
  { correction, alpha, fdrMethod }: InferenceSettings,
): Corrections {
  const { heights, twoSided, uncorrected, familyWise } = map;
  const sizeAt = (location: number): number =>
    twoSided ? Math.abs(heights[location]) : heights[location];
  const findings = (p: Float64Array): Pick<Corrected, 'significant' | 'clusters'> => {
    const sides = Int8Array.from(p, (value, at) =>
      value > alpha ? 0 : twoSided && heights[at] < 0 ? -1 : 1,
    );
    const clusters = findClusters(sides, neighbours).map((members) => {
      const peak = members.reduce((best, other) => (sizeAt(other) > sizeAt(best) ? other : best));
      const size = members.length;
      return {
        size,
        extent: domain.extentOf(members),
        peak,
        position: domain.position(peak),
        p: p[peak],
      };
    });
    clusters.sort(
      (first, second) => second.size - first.size || sizeAt(second.peak) - sizeAt(first.peak),
    );
    return { significant: clusters.reduce((sum, { size }) => sum + size, 0), clusters };
  };

  const corrections: Corrections = {};
  if (correction.includes('fdr')) {
    const { p, logp } = map.fdr ?? adjustTogether([map], fdrMethod)[0];
    const passing = uncorrected.p.map((pValue, location) => (p[location] <= alpha ? pValue : 0));
    corrections.fdr = {
      p,
      logp,
      threshold: greatest(passing),
      ...findings(p),
      ...(map.pooled && { scores: map.pooled.logp }),
    };
  }
  for (const [name, { scores, nullMaxima }] of familyWise) {
    const distribution = new MaximumNull(nullMaxima);
    const { p, logp } = pValuesFromShares(scores.map((score) => distribution.p(score)));
    corrections[name] = {
      p,
      logp,
      threshold: distribution.threshold(alpha),
      ...findings(p),
      scores,
      nullMaxima,
    };
  }
  return corrections;
}
