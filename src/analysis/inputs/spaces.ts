// Where a study's values lie: on the first image's grid, or on a surface.
import { blame, InputError } from '../../common/errors.js';
import { counted } from '../../common/wording.js';
import type { Domain } from '../../domain/domain.js';
import { voxelCount } from '../../domain/grid.js';
import { MeshGeometry } from '../../domain/mesh.js';
import { SurfaceDomain } from '../../domain/surface-domain.js';
import { shown } from '../../io/files.js';
import { readSurface } from '../../io/images.js';
import type { ImageHeader } from '../../io/nifti/header.js';
import { readWhole } from '../../io/nifti/read.js';
import { readLabel } from '../../io/surface/freesurfer.js';
import type { PlanContext } from '../stage.js';
import { alignWith, readMask, requireOneVolume, warnOfOrientation } from './grids.js';
import { readHeaders } from './image-sources.js';

export interface Space {
  domain: Domain;
  /** Where each location's value is in one of a file's volumes. */
  placesIn(header: ImageHeader, within: Domain): Int32Array;
}

/** FreeSurfer stores per-vertex values as an MGH image of one row. */
function isPerVertex({ format, grid: { shape } }: ImageHeader): boolean {
  return format === 'GIFTI' || format === 'curv' || (format === 'MGH' && shape[1] === 1);
}

async function maskHeader(path: string, context: PlanContext): Promise<ImageHeader> {
  const [header] = (await readHeaders([context.input(path)], context)).values();
  return header;
}

export async function voxelSpace(
  headers: readonly ImageHeader[],
  maskPath: string | undefined,
  context: PlanContext,
): Promise<Space> {
  const [reference] = headers;
  const stray = headers.find(isPerVertex);
  if (stray)
    throw new InputError(
      `${shown(stray.path)} holds values on vertices. Give their mesh as "surface".`,
      'images',
    );
  blame('images', () => headers.forEach((header) => alignWith(reference, header)));
  const mask =
    maskPath === undefined ? undefined : await blame('mask', () => maskHeader(maskPath, context));
  warnOfOrientation([...headers, ...(mask ? [mask] : [])], context.warn);
  const domain = await blame('mask', () => readMask(mask, reference));
  return {
    domain,
    placesIn: (header, within) => (within as typeof domain).voxelsIn(alignWith(reference, header)),
  };
}

export async function surfaceSpace(
  headers: readonly ImageHeader[],
  surface: string,
  maskPath: string | undefined,
  context: PlanContext,
): Promise<Space> {
  const source = shown(context.resolve(surface));
  const mesh = await blame('surface', () => readSurface(context.input(surface)));
  const geometry = new MeshGeometry(mesh, source);
  const check = (header: ImageHeader): ImageHeader => {
    if (voxelCount(header.grid) === geometry.size) return header;
    throw new InputError(
      `${shown(header.path)} has ${counted(voxelCount(header.grid), 'value')} a map, but ${source} has ${counted(geometry.size, 'vertex')}. Resample it to that surface.`,
    );
  };
  blame('images', () => headers.forEach(check));
  const readVertexMask = async (path: string): Promise<ArrayLike<number>> => {
    if (path.endsWith('.label')) return readLabel(context.input(path), geometry.size);
    const header = check(await maskHeader(path, context));
    requireOneVolume(header);
    return (await readWhole(header)).data;
  };
  const domain = SurfaceDomain.masked(
    geometry,
    maskPath === undefined ? undefined : await blame('mask', () => readVertexMask(maskPath)),
    mesh.structure,
  );
  if (domain.size === 0)
    throw new InputError(
      `${maskPath} is zero everywhere, so nothing is inside it. Give another mask.`,
      'mask',
    );
  return { domain, placesIn: (_, within) => within.places };
}
