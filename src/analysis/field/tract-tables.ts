// Corrects a field model's results across tracts, and lays them out as tables.
import type { TractDomain } from '../../domain/tract-domain.js';
import type { Tract } from '../../domain/tract.js';
import { range } from '../../math/vectors.js';
import { findClusters } from '../../stats/corrections/clusters.js';
import { greatest } from '../../stats/corrections/enhancers.js';
import { adjustEachForFdr, adjustForFdr } from '../../stats/corrections/fdr.js';
import { adjustByHolm } from '../../stats/corrections/holm.js';
import { MaximumNull, pooledMaxima } from '../../stats/corrections/maximum-null.js';
import {
  type Correction,
  familyWiseCorrections,
  type InferenceSettings,
} from '../../stats/corrections/settings.js';
import type { ContrastResult, GlmResult } from '../../stats/glm/glm.js';
import { byFamily, type FamilySettings } from '../../stats/resampling/curves/families.js';
import { type GlobalRow, type LocalRow, type NullRow, nullRows, type Of } from '../tract/rows.js';

/** One contrast in one metric along one tract. */
export interface TestedTract extends Of {
  contrast: string;
  nodes: Tract['nodes'];
  domain: TractDomain;
  scans: number;
  whole: GlmResult;
  result: ContrastResult;
}

export type FieldTables = {
  local: (LocalRow & Record<string, string | number>)[];
  global: GlobalRow[];
  clusters: Record<string, string | number>[];
  null: NullRow[];
};

export const CLUSTER_COLUMNS = [
  'tract',
  'metric',
  'contrast',
  'correction',
  'first_node',
  'last_node',
  'length',
  'peak_node',
  'peak_stat',
  'p_corrected',
];

type Settings = InferenceSettings & FamilySettings;

export function correctedColumn(correction: Correction): string {
  return `p_${correction.replace('-', '_')}`;
}

function logPOf({ result: { stat, logp, corrected } }: TestedTract): Float64Array {
  return (corrected.fdr?.scores ?? logp).map((value, at) =>
    Number.isNaN(stat[at]) ? NaN : -value * Math.LN10,
  );
}

function familyMaxima(family: readonly TestedTract[], name: Correction): Float64Array {
  return pooledMaxima(family.map(({ result }) => result.corrected[name]!.nullMaxima!));
}

function correctFamily(
  family: readonly TestedTract[],
  name: Correction,
  { fdrMethod }: Settings,
): Float64Array[] {
  if (name === 'fdr')
    return adjustEachForFdr(family.map(logPOf), fdrMethod).map((logP, test) =>
      logP.map((value, at) => Math.max(Math.exp(value), family[test].result.p[at])),
    );
  const maxima = new MaximumNull(familyMaxima(family, name));
  return family.map(({ result }) =>
    result.corrected[name]!.scores!.map((score) => maxima.p(score)),
  );
}

/** By the first family-wise correction's greatest score; without one, by Simes's rule and Holm's. */
function globalRows(tests: readonly TestedTract[], settings: Settings): GlobalRow[] {
  const [name] = familyWiseCorrections(settings);
  const smallest = (p: Float64Array): number => Math.min(...p);
  const simes = (test: TestedTract): number =>
    Math.max(Math.exp(smallest(adjustForFdr(logPOf(test), settings.fdrMethod))), Number.MIN_VALUE);
  const adjusted = byFamily(tests, { ...settings, acrossTracts: true }, (family) =>
    name
      ? correctFamily(family, name, settings).map(smallest)
      : [...adjustByHolm(family.map(simes))],
  );
  return tests.map((test, at) => {
    const { tract, metric, contrast, scans, result } = test;
    const [stat, p] = name
      ? [greatest(result.corrected[name]!.scores!), smallest(result.corrected[name]!.p)]
      : [greatest(result.z.map(Math.abs)), simes(test)];
    return { tract, metric, contrast, n: scans, stat, p, p_adjusted: adjusted[at] };
  });
}

function clusterRows(
  test: TestedTract,
  correction: Correction,
  p: Float64Array,
  alpha: number,
): FieldTables['clusters'] {
  const { tract, metric, contrast, nodes, domain, result } = test;
  const sides = Int8Array.from(p, (value, at) =>
    value > alpha ? 0 : result.stat[at] < 0 ? -1 : 1,
  );
  return findClusters(sides, domain.neighbours()).map((members) => {
    const peak = members.reduce((best, at) =>
      Math.abs(result.z[at]) > Math.abs(result.z[best]) ? at : best,
    );
    const [first, last, top] = [Math.min(...members), Math.max(...members), peak].map(
      (at) => nodes[domain.places[at]],
    );
    return {
      tract,
      metric,
      contrast,
      correction,
      first_node: first,
      last_node: last,
      length: domain.extentOf(members),
      peak_node: top,
      peak_stat: result.stat[peak],
      p_corrected: p[peak],
    };
  });
}

function localRows(
  test: TestedTract,
  corrected: [Correction, Float64Array][],
): FieldTables['local'] {
  const { tract, metric, contrast, nodes, domain, whole, result } = test;
  const { effect, se, stat, z, df } = result;
  const tested = (p: Float64Array): Float64Array =>
    p.map((value, at) => (Number.isNaN(stat[at]) ? NaN : value));
  const maps = Object.entries({
    effect,
    se,
    stat,
    z,
    df,
    p: tested(result.p),
    p_fdr: undefined,
    p_fwe: undefined,
    ...whole.maps,
    ...result.maps,
    ...Object.fromEntries(corrected.map(([name, p]) => [correctedColumn(name), tested(p)])),
  }).map(([column, values]) => [column, values && domain.toVolume(values, NaN)] as const);
  const n = domain.toVolume(whole.n, NaN);
  return range(nodes.length).map((at) => {
    const row: Record<string, string | number> = {
      tract,
      metric,
      contrast,
      node: nodes[at],
      position: domain.positions[at],
      n: n[at],
    };
    for (const [column, values] of maps) row[column] = values?.[at] ?? NaN;
    return row as FieldTables['local'][number];
  });
}

export function tractTables(tests: readonly TestedTract[], settings: Settings): FieldTables {
  const byCorrection = settings.correction.map((name) =>
    byFamily(tests, settings, (family) => correctFamily(family, name, settings)),
  );
  const correctedAt = (test: number): [Correction, Float64Array][] =>
    settings.correction.map((name, at) => [name, byCorrection[at][test]]);
  return {
    local: tests.flatMap((test, at) => localRows(test, correctedAt(at))),
    global: globalRows(tests, settings),
    null: familyWiseCorrections(settings).flatMap((name) => {
      const maxima = byFamily(tests, settings, (family) => {
        const pooled = familyMaxima(family, name);
        return family.map(() => pooled);
      });
      return nullRows(tests, maxima, name);
    }),
    clusters: tests.flatMap((test, at) =>
      correctedAt(at).flatMap(([name, p]) => clusterRows(test, name, p, settings.alpha)),
    ),
  };
}
