import { domainOf } from '../../../analysis/inputs/arrays.js';
import type { Columns } from '../../../analysis/inputs/columns.js';
import type { ArrayStudy } from '../../../analysis/source.js';
import { InputError } from '../../../common/errors.js';
import type { Streamlines } from '../../../domain/streamlines.js';
import { tableFromColumns } from '../../../stats/design/table.js';
import type { MapArrays } from '../shared/bundles/map-arrays.js';
import { type ScalarMap, withoutZeros } from '../shared/model/bundles/sample.js';
import { analyseConnectome, type Connectome, type CountedScan } from './analyse.js';
import { Parcellation } from './model/parcellation.js';
import { countScan } from './model/tractogram.js';
import type { AtlasOptions } from './options.js';
import { describeRegions, type LabelArrays, labelledDomain } from './regions.js';

export interface ConnectomeArrays {
  /** Scans of one `subject` are repeats. All must have the same maps. */
  scans: { subject?: string; streamlines?: Streamlines; maps?: Record<string, MapArrays> }[];
  parcellation: LabelArrays | LabelArrays[];
  /** With a column `label`, and `name` or `network`. */
  regions?: Columns;
}

export interface ConnectomeResult extends Pick<Connectome, 'tables' | 'results'> {
  /** In the order of the table of bundles. */
  bundles: Pick<Connectome['bundles'][number], 'tract' | 'skeleton' | 'axes' | 'scans'>[];
}

export interface ConnectomeFit extends ConnectomeResult {
  warnings: string[];
}

async function countScans(
  arrays: ConnectomeArrays,
  metrics: readonly string[],
  parcellation: Parcellation,
  options: AtlasOptions,
): Promise<CountedScan[]> {
  const scans: CountedScan[] = [];
  for (const [at, { subject, streamlines, maps }] of arrays.scans.entries()) {
    const mapOf = (metric: string): ScalarMap => {
      const map = maps?.[metric];
      if (!map)
        throw new InputError(
          `Scan ${at + 1} has no map ${JSON.stringify(metric)}. Give every scan the same maps.`,
        );
      const values = Float64Array.from(map.data);
      return {
        grid: domainOf(map, [values]).grid,
        values: options.zeros === 'missing' ? withoutZeros(values) : values,
      };
    };
    scans.push({
      keys: { scan: String(at + 1) },
      subject: subject ?? `scan ${at + 1}`,
      maps: () => Promise.resolve(metrics.map(mapOf)),
      tractogram: streamlines && {
        counts: await countScan([streamlines], parcellation, options),
        batches: () => Promise.resolve([streamlines]),
      },
    });
  }
  return scans;
}

/** Tables number the scans from 1. */
export function connectomeFromArrays(
  arrays: ConnectomeArrays,
  options: AtlasOptions,
): ArrayStudy<ConnectomeResult, void, Connectome> {
  const parcellation = new Parcellation(
    [arrays.parcellation]
      .flat()
      .map((labels, at) => labelledDomain(labels, `Parcellation ${at + 1}`)),
    options.reach,
  );
  const regions = describeRegions(
    parcellation.labels,
    arrays.regions && tableFromColumns(arrays.regions, Object.values(arrays.regions)[0].length),
  );
  const metrics: string[] = Object.keys(arrays.scans[0]?.maps ?? {});
  return {
    planned: {
      async run(context) {
        const scans = await countScans(arrays, metrics, parcellation, options);
        return analyseConnectome({ parcellation, regions, metrics, scans }, options, context);
      },
    },
    present: ({ tables, results, bundles }) => ({
      tables,
      results,
      bundles: bundles.map(({ tract, skeleton, axes, scans }) => ({
        tract,
        skeleton,
        axes,
        scans,
      })),
    }),
  };
}
