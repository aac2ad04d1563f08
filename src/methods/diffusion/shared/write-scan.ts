// The files of one scan.
import { fileLabels } from '../../../analysis/outputs/labels.js';
import type { Row } from '../../../domain/field.js';
import { voxelCount } from '../../../domain/grid.js';
import type { VoxelDomain } from '../../../domain/voxel-domain.js';
import { TENSOR_ORDERS } from '../../../io/nifti/tensor-order.js';
import {
  type ImageMeaning,
  maskedImageWriter,
  writeImage,
  writeSpread,
} from '../../../io/nifti/write.js';
import { writeTable } from '../../../io/table.js';
import { scatter } from '../../../math/vectors.js';
import type { ScanResult } from './model/analyse.js';
import type { OutlierCount } from './model/diagnostics/outliers.js';
import { fittedMask, type MapSpec } from './model/map-list.js';
import type { ScanOptions } from './options.js';
import type { ModelChoice } from './scan-analysis.js';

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
  const { grid, voxels } = domain;
  const writeMasked = maskedImageWriter(domain);
  const writeOne = async (
    { key, description, encoding }: MapSpec,
    columns: Row[],
  ): Promise<void> => {
    const path = pathOf(key);
    if (encoding === 'p')
      return writeSpread(path, domain, columns[0] as Float64Array, { intent: 'p', description }, 1);
    if (encoding === 'flags')
      return writeImage(
        path,
        { ...grid, data: scatter(columns[0], voxels, new Uint8Array(voxelCount(grid))) },
        { description },
      );
    if (!key.startsWith('tensor'))
      return writeMasked(path, columns.length > 1 ? [columns.length] : [], columns, {
        intent: encoding,
        description,
      });
    const matrix: ImageMeaning =
      order === 'nifti' ? { intent: 'symmetric-matrix', parameters: [3] } : {};
    return writeMasked(
      path,
      order === 'nifti' ? [1, 6] : [6],
      TENSOR_ORDERS[order].map((index) => columns[index]),
      { ...matrix, description: `${description}; ${order} order` },
    );
  };
  for (const spec of specs) await writeOne(spec, maps.get(spec.key)!);
  await writeOne(MASK, [fittedMask(maps.get('flags')![0])]);
  if (outliers) await writeOutliers(pathOf('outliers'), outliers);
}
