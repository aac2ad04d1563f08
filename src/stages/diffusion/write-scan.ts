// The files of one scan.
import pLimit from 'p-limit';
import type { Row } from '../../field/field.js';
import { voxelCount } from '../../field/grid.js';
import type { VoxelDomain } from '../../field/voxel-domain.js';
import { type ImageMeaning, writeImage } from '../../io/nifti/write.js';
import { writeTable } from '../../io/table.js';
import type { ScanResult } from '../../models/diffusion/analyse.js';
import type { OutlierCount } from '../../models/diffusion/diagnostics/outliers.js';
import { FLAGS, type MapSpec } from '../../models/diffusion/map-list.js';
import { fileLabels } from '../outputs/labels.js';
import { writeMap } from '../outputs/maps.js';
import type { ModelChoice } from './analysis.js';
import type { ScanOptions } from './options.js';

/** Where each of a layout's six volumes lies in xx, xy, yy, xz, yz, zz. */
const TENSOR_ORDERS = {
  nifti: [0, 1, 2, 3, 4, 5],
  fsl: [0, 1, 3, 2, 4, 5],
  mrtrix: [0, 2, 5, 1, 3, 4],
};
const MAPS_AT_ONCE = 3;
const MASK: MapSpec = {
  key: 'mask',
  description: 'the voxels that were fitted',
  encoding: 'flags',
};

export function scanFileNames(
  maps: readonly MapSpec[],
  { link, diagnostics }: ModelChoice,
): Record<string, string> {
  const labels = fileLabels(maps.map(({ key }) => key));
  const suffix = link === 'adc' || link === 'tensor' ? 'dwimap' : 'map';
  return {
    ...Object.fromEntries(
      maps.map(({ key }, index) => [key, `model-${link}_param-${labels[index]}_${suffix}.nii.gz`]),
    ),
    mask: 'desc-fitted_mask.nii.gz',
    ...(diagnostics.includes('outliers') ? { outliers: 'outliers.tsv' } : {}),
  };
}

function writeComponents(
  path: string,
  { grid, voxels }: VoxelDomain,
  { key, description, encoding }: MapSpec,
  given: Row[],
  order: ScanOptions['tensorOrder'],
): Promise<void> {
  const isTensor = key.startsWith('tensor');
  const columns = isTensor ? TENSOR_ORDERS[order].map((index) => given[index]) : given;
  const size = voxelCount(grid);
  const data = new (encoding === 'flags' ? Uint8Array : Float32Array)(columns.length * size);
  columns.forEach((column, index) => {
    for (let at = 0, start = index * size; at < voxels.length; at++)
      data[start + voxels[at]] = column[at];
  });
  const isMatrix = isTensor && order === 'nifti';
  const shape = [
    ...grid.shape,
    ...(isMatrix ? [1, 6] : columns.length > 1 ? [columns.length] : []),
  ];
  const meaning: ImageMeaning = isMatrix
    ? { intent: 'symmetric-matrix', parameters: [3] }
    : { intent: encoding === 'logp' ? 'logp' : 'none' };
  return writeImage(
    path,
    { ...grid, shape, data },
    { ...meaning, description: isTensor ? `${description}; ${order} order` : description },
  );
}

function writeOutliers(path: string, counts: readonly OutlierCount[]): Promise<void> {
  const rows = counts.map(({ slice, volume, voxels, outliers, low, influential }) => [
    slice,
    volume,
    voxels,
    outliers,
    Number(((100 * outliers) / voxels).toFixed(2)),
    low,
    influential,
  ]);
  return writeTable(
    path,
    ['slice', 'volume', 'voxels', 'outliers', 'percent', 'low', 'influential'],
    rows,
  );
}

export async function writeScan(
  pathOf: (key: string) => string,
  domain: VoxelDomain,
  specs: readonly MapSpec[],
  { maps, outliers }: ScanResult,
  order: ScanOptions['tensorOrder'],
): Promise<void> {
  const fitted = maps.get('flags')![0].map((flags) => Number((flags & FLAGS.unfitted) === 0));
  const write = (spec: MapSpec): Promise<void> => {
    const columns = spec === MASK ? [fitted] : maps.get(spec.key)!;
    if (spec.encoding !== 'p')
      return writeComponents(pathOf(spec.key), domain, spec, columns, order);
    return writeMap(
      pathOf(spec.key),
      domain,
      columns[0] as Float64Array,
      { intent: 'p', description: spec.description },
      1,
    );
  };
  const limit = pLimit(MAPS_AT_ONCE);
  await Promise.all([...specs, MASK].map((spec) => limit(() => write(spec))));
  if (outliers) await writeOutliers(pathOf('outliers'), outliers);
}
