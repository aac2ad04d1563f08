// From counted scans to the connectome's tables, for files and for arrays alike.
import { type Records } from '../../../analysis/method.js';
import { InputError } from '../../../common/errors.js';
import { counted, listSome, shortNumber } from '../../../common/wording.js';
import { transpose } from '../../../math/matrices.js';
import { labelDistinct, positionsByLabel, sum } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import { mapItems } from '../../../stats/tasks/map.js';
import { sampleMap, type ScalarMap } from '../shared/model/bundles/sample.js';
import { MOST_OUTSIDE } from '../shared/model/bundles/tract.js';
import { buildAtlas } from './model/atlas.js';
import { mergeRegions } from './model/merging.js';
import { listPairs, type Pair } from './model/pairs.js';
import type { Parcellation } from './model/parcellation.js';
import { distanceIntraclass } from './model/reliability.js';
import type { AtlasBundle } from './model/skeleton.js';
import type { Batches, ScanCounts } from './model/tractogram.js';
import type { AtlasOptions } from './options.js';
import type { Region } from './regions.js';

export interface CountedScan {
  /** The columns that tell it from the others. */
  keys: Record<string, string>;
  subject: string;
  tractogram?: { counts: ScanCounts; batches(): Promise<Batches> };
  /** One for each metric. */
  maps(): Promise<ScalarMap[]>;
}

export interface ConnectomeStudy {
  parcellation: Parcellation;
  regions: Region[];
  metrics: string[];
  scans: CountedScan[];
}

export interface NamedBundle extends AtlasBundle {
  tract: string;
  /** The name of each fibre's scan. */
  scans: string[];
}

export interface Connectome {
  tables: Record<string, Records>;
  bundles: NamedBundle[];
  results: Record<
    'regions' | 'pairs' | 'atlas_pairs' | 'bundles' | 'dicc_counts' | 'dicc_binary',
    number
  >;
  findings: string[];
}

/** A pair is an edge of the binary network from this count on. */
const LEAST_EDGE = 20;
const LEAST_KEPT = 0.05;

const nameOf = ({ keys }: CountedScan): string => Object.values(keys).join(' ');
const bySubject = (scans: readonly CountedScan[]): number[][] =>
  positionsByLabel(labelDistinct(scans.map(({ subject }) => subject)));

/** [bundle][metric][scan][node]. */
async function readProfiles(
  { scans, metrics }: ConnectomeStudy,
  bundles: readonly AtlasBundle[],
  context: ModelContext,
): Promise<Float64Array[][][]> {
  if (metrics.length === 0 || bundles.length === 0) return bundles.map(() => []);
  const byScan = await mapItems(
    context,
    { key: 'Profiling', count: scans.length, checkpoint: 'whole' },
    async (scan) =>
      (await scans[scan].maps()).map((map) => bundles.map((bundle) => sampleMap(bundle, map))),
  );
  const astray = new Set(
    scans
      .filter((_, scan) => byScan[scan].flat().some(({ outside }) => outside > MOST_OUTSIDE))
      .map(nameOf),
  );
  if (astray.size > 0)
    context.warn(
      `Bundles lie mostly off the maps of ${listSome([...astray])}. Check that those are in the parcellation's space.`,
    );
  return bundles.map((_, bundle) =>
    metrics.map((_, metric) => byScan.map((samples) => samples[metric][bundle].values)),
  );
}

export async function analyseConnectome(
  study: ConnectomeStudy,
  options: AtlasOptions,
  context: ModelContext,
): Promise<Connectome> {
  const { parcellation, regions, metrics, scans } = study;
  const traced = scans.filter(({ tractogram }) => tractogram);
  const counts = traced.map(({ tractogram }) => tractogram!.counts);
  const subjects = bySubject(traced);
  const poor = traced.filter(
    (_, at) => !(counts[at].tally.kept > LEAST_KEPT * counts[at].tally.streamlines),
  );
  const remedy =
    'Check that the streamlines are in the space of the parcellation, or raise "reach" or "outlier-distance".';
  if (counts.every(({ tally }) => tally.kept === 0))
    throw new InputError(`No streamline that is kept joins two regions. ${remedy}`, 'streamlines');
  if (poor.length > 0)
    context.warn(
      `Under ${100 * LEAST_KEPT}% of the streamlines are kept for ${listSome(poor.map(nameOf))}. ${remedy}`,
    );
  const roots = mergeRegions(
    parcellation,
    regions.map(({ network }) => network),
    counts,
    options.mergeAbove,
  );
  const pairs = listPairs(counts, roots, subjects, options);
  const endsOf = ({ pair }: Pair): Record<'from' | 'to', string> => ({
    from: regions[Math.floor(pair / regions.length)].name,
    to: regions[pair % regions.length].name,
  });
  const kept = pairs.filter(({ isKept }) => isKept);
  if (kept.length === 0 && options.pairs > 0)
    context.warn(
      'No pair is both common and reliable, so there is no atlas. Lower "min-presence" or "min-icc".',
    );
  const bundles = (
    await buildAtlas(
      traced.map(({ tractogram }) => tractogram!),
      { parcellation, roots, pairs: kept },
      options,
      context,
    )
  ).flatMap((atlas) =>
    atlas.bundles.map((bundle, at) => {
      const ends = endsOf(atlas.pair);
      return {
        ...bundle,
        ends,
        tract: `${ends.from} to ${ends.to}${atlas.bundles.length > 1 ? ` (${at + 1})` : ''}`,
        scans: bundle.members.map((fibre) => nameOf(traced[atlas.scans[fibre]])),
      };
    }),
  );
  const unsettled = bundles.filter(({ converged }) => !converged).map(({ tract }) => tract);
  if (unsettled.length > 0)
    context.warn(`The elastic mean did not converge for ${listSome(unsettled)}.`);
  const profiles = await readProfiles(study, bundles, context);
  const everyone = bySubject(scans);
  const tables: Connectome['tables'] = {
    counts: traced.flatMap(({ keys }, scan) =>
      pairs.flatMap((pair) =>
        pair.counts[scan] > 0 ? { ...keys, ...endsOf(pair), count: pair.counts[scan] } : [],
      ),
    ),
    scans: traced.map(({ keys }, scan) => ({ ...keys, ...counts[scan].tally })),
    regions: regions.map(({ label, name, network }, at) => ({
      label,
      name,
      network,
      merged_into: regions[roots[at]].name,
    })),
    pairs: pairs.map((pair) => ({
      ...endsOf(pair),
      mean: pair.mean,
      presence: pair.presence,
      icc: pair.icc,
      in_atlas: Number(pair.isKept),
    })),
    bundles: bundles.map(({ tract, ends, members, length, axes }, at) => ({
      tract,
      ...ends,
      fibres: members.length,
      length,
      components: sum(axes.map(({ variances }) => variances.length)),
      ...Object.fromEntries(
        metrics.map((metric, index) => [
          `dicc_${metric}`,
          distanceIntraclass(transpose(profiles[at][index]), everyone),
        ]),
      ),
    })),
    profiles: (metrics.length > 0 ? scans : []).flatMap(({ keys }, scan) =>
      bundles.flatMap(({ tract, length }, at) =>
        Array.from(profiles[at][0][scan], (_, node) => ({
          ...keys,
          tract,
          node: node + 1,
          position: Number(((length * node) / (options.nodes - 1)).toPrecision(6)),
          ...Object.fromEntries(
            metrics.map((metric, index) => [
              metric,
              Number(profiles[at][index][scan][node].toPrecision(8)),
            ]),
          ),
        })),
      ),
    ),
  };
  const results = {
    regions: new Set(roots).size,
    pairs: pairs.length,
    atlas_pairs: kept.length,
    bundles: bundles.length,
    dicc_counts: distanceIntraclass(
      pairs.map((pair) => pair.counts),
      subjects,
    ),
    dicc_binary: distanceIntraclass(
      pairs.map((pair) => pair.counts.map((count) => Number(count >= LEAST_EDGE))),
      subjects,
    ),
  };
  const total = (key: keyof ScanCounts['tally']): number =>
    sum(counts.map(({ tally }) => tally[key]));
  return {
    bundles,
    results,
    tables: Object.fromEntries(Object.entries(tables).filter(([, rows]) => rows.length > 0)),
    findings: [
      `Of ${counted(total('streamlines'), 'streamline')} in ${counted(traced.length, 'scan')}, ${shortNumber(total('kept'))} join two regions and ${shortNumber(total('outliers'))} more are outliers.`,
      `${counted(regions.length, 'region')}, ${results.regions} after merging, form ${counted(pairs.length, 'pair')}. The atlas has ${counted(bundles.length, 'bundle')} for ${kept.length} of them.`,
      ...(Number.isNaN(results.dicc_counts)
        ? []
        : [`The counts have a dICC of ${shortNumber(results.dicc_counts)}.`]),
    ],
  };
}
