import { InputError, type Warn } from '../../common/errors.js';
import { counted } from '../../common/wording.js';
import {
  isUnchanged,
  matchGrid,
  voxelSizes,
  type Grid,
  type Reorientation,
} from '../../domain/grid.js';
import { VoxelDomain } from '../../domain/voxel-domain.js';
import { shown } from '../../io/files.js';
import type { ImageHeader } from '../../io/nifti/header.js';
import { forEachVolume, isScaled, pickVoxels } from '../../io/nifti/read.js';

function describeGrid(grid: Grid): string {
  return `${grid.shape.join('×')} voxels of ${voxelSizes(grid)
    .map((size) => Number(size.toPrecision(4)))
    .join('×')} mm`;
}

/** How to read `header`'s voxels in the reference's order. Another grid is refused. */
export function alignWith(reference: ImageHeader, header: ImageHeader): Reorientation {
  const { gap, reorientation } = matchGrid(reference.grid, header.grid);
  if (reorientation) return reorientation;
  const description = describeGrid(header.grid);
  const other = describeGrid(reference.grid);
  throw new InputError(
    `${shown(header.path)} is not on the grid of ${shown(reference.path)}: their corners lie up to ${Number(gap.toPrecision(3))} mm apart${description === other ? '' : ` (${description} against ${other})`}. Resample it to that grid.`,
  );
}

export function requireOneVolume({ path, volumes }: ImageHeader): void {
  if (volumes > 1)
    throw new InputError(
      `${shown(path)} holds ${volumes} volumes, where one is expected. Extract the one that you mean.`,
    );
}

export function warnOfOrientation(headers: readonly ImageHeader[], warn: Warn): void {
  const [first, ...others] = headers.filter(({ doubt }) => doubt !== undefined);
  if (!first) return;
  warn(
    `${shown(first.path)} ${first.doubt}${others.length > 0 ? ` (and so for ${counted(others.length, 'more file')})` : ''}. Check the sides before you publish.`,
  );
}

/** A single volume's values, in the order of the reference's voxels. */
export async function readOnGrid(
  header: ImageHeader,
  reference: ImageHeader,
): Promise<ArrayLike<number>> {
  requireOneVolume(header);
  const reorientation = alignWith(reference, header);
  const isAsStored = isUnchanged(reference.grid, reorientation) && !isScaled(header);
  let values: ArrayLike<number> = [];
  await forEachVolume(header, (stored) => {
    values = isAsStored
      ? stored
      : pickVoxels(header, stored, VoxelDomain.masked(reference.grid).voxelsIn(reorientation));
  });
  return values;
}

/** The voxels of the reference's grid where the mask is neither zero nor NaN. */
export async function readMask(
  mask: ImageHeader | undefined,
  reference: ImageHeader,
): Promise<VoxelDomain> {
  const { grid } = reference;
  if (!mask) return VoxelDomain.masked(grid);
  const domain = VoxelDomain.masked(grid, await readOnGrid(mask, reference));
  if (domain.size > 0) return domain;
  throw new InputError(
    `${shown(mask.path)} is zero everywhere, so nothing is inside it. Give another mask.`,
  );
}
