import { blame, InputError } from '../../common/errors.js';
import { counted } from '../../common/wording.js';
import { voxelCount } from '../../domain/grid.js';
import { MeshGeometry } from '../../domain/mesh.js';
import { SurfaceDomain } from '../../domain/surface-domain.js';
import { shown } from '../../io/files.js';
import { readSurface } from '../../io/images.js';
import type { ImageHeader } from '../../io/nifti/header.js';
import { readWhole } from '../../io/nifti/read.js';
import { readLabel } from '../../io/surface/freesurfer.js';
import { writeVertexMap } from '../../io/surface/gifti.js';
import { requireOneVolume } from '../inputs/grids.js';
import type { PlanContext } from '../plan.js';
import { maskHeader, type Placement, type Space } from './space.js';

async function locateVertices(
  headers: readonly ImageHeader[],
  surface: string,
  maskPath: string | undefined,
  context: PlanContext,
): Promise<Placement> {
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

/** @param surface The mesh's file, as the user typed it. */
export function surfaceSpace(surface: string, context: PlanContext): Space {
  return {
    noun: 'vertex',
    extension: 'func.gii',
    tfcePreset: 'surface',
    hasConnectivity: false,
    cluster: { count: 'vertices', extent: 'area_mm2', unit: 'mm²', score: 'area' },
    locate: (headers, mask) => locateVertices(headers, surface, mask, context),
    writeMap(path, domain, values, meaning, outside = 0) {
      const whole = domain
        .toVolume(values, outside)
        .map((value) => (Number.isNaN(value) ? outside : value));
      return writeVertexMap(path, whole, meaning, (domain as SurfaceDomain).structure);
    },
    async canvas() {
      const { surfaceCanvas } = await import('../reports/field-canvas.js');
      return surfaceCanvas(await readSurface(context.resolve(surface)));
    },
  };
}
