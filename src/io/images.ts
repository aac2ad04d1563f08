// Images and surfaces in any supported format.
import { basename } from 'node:path';
import { InputError } from '../common/errors.js';
import type { Mesh } from '../domain/mesh.js';
import { shown } from './files.js';
import { IMAGE_NAME, type ImageHeader, readHeader } from './nifti/header.js';
import { type Image, readWhole } from './nifti/read.js';
import { readCurvHeader, readMghHeader, readTriangles, vertexGrid } from './surface/freesurfer.js';
import { type GiftiArray, readGifti } from './surface/gifti.js';

const GIFTI_NAME = /\.gii(\.gz)?$/i;
const MGH_NAME = /\.(mgh(\.gz)?|mgz)$/i;
/** FreeSurfer's per-vertex files have no extension of their own. */
const CURV_NAME = /(^|[._-])[lr]h\.(?!.*\b(txt|tsv|csv|lst|list|json|label|annot|stats)$)/i;

export function namesImage(path: string): boolean {
  return [IMAGE_NAME, GIFTI_NAME, MGH_NAME, CURV_NAME].some((pattern) =>
    pattern.test(basename(path)),
  );
}

const valueArrays = (arrays: GiftiArray[]): GiftiArray[] =>
  arrays.filter(({ intent }) => !/^(POINTSET|TRIANGLE)$/.test(intent));

/** The file is parsed again for its values, so that a study's files are never all in memory. */
async function readGiftiHeader(path: string): Promise<ImageHeader> {
  const all = valueArrays((await readGifti(path)).arrays);
  if (all.length === 0)
    throw new InputError(`${shown(path)} is a mesh with no values on it. Give it as "surface".`);
  const [count] = all[0].shape;
  if (all.some(({ shape, intent }) => shape[0] !== count || intent === 'NODE_INDEX'))
    throw new InputError(
      `${shown(path)} does not have a value for every vertex in each array. Save it in full.`,
    );
  const volumes = all.reduce((sum, { shape }) => sum + shape[1], 0);
  const { dataType } = all.find((array) => !array.dataType.fitsFloat32) ?? all[0];
  return {
    path,
    dataPath: path,
    format: 'GIFTI',
    grid: vertexGrid(count),
    dimensions: volumes > 1 ? [count, volumes] : [count],
    volumes,
    dataType,
    littleEndian: true,
    dataOffset: 0,
    slope: 1,
    intercept: 0,
    intent: 0,
    decode: async function* () {
      for (const array of valueArrays((await readGifti(path)).arrays)) {
        const values = await array.values();
        const width = array.shape[1];
        for (let column = 0; column < width; column++)
          yield width === 1 ? values : values.filter((_, at) => at % width === column);
      }
    },
  };
}

export async function readImageHeader(path: string): Promise<ImageHeader> {
  if (GIFTI_NAME.test(path)) return readGiftiHeader(path);
  if (MGH_NAME.test(path)) return readMghHeader(path);
  return (IMAGE_NAME.test(path) ? undefined : await readCurvHeader(path)) ?? readHeader(path);
}

/** Reads a whole NIfTI, Analyze or MGH image, scaled; or per-vertex values from GIFTI or a curv file. */
export async function readImage(path: string): Promise<Image<Float64Array>> {
  return readWhole(await readImageHeader(path));
}

/** Undefined if the file holds no mesh. */
export async function findSurface(
  path: string,
): Promise<(Mesh & { structure?: string }) | undefined> {
  const side = /(?:^|[._-])(?:([lr])h\.|hemi-([lr]))/i
    .exec(basename(path))
    ?.slice(1)
    .join('')
    .toLowerCase();
  const named = side && (side === 'l' ? 'CortexLeft' : 'CortexRight');
  if (!GIFTI_NAME.test(path))
    return readTriangles(path).then((mesh) => mesh && { ...mesh, structure: named });
  const { arrays, structure = named } = await readGifti(path);
  const [points, triangles] = ['POINTSET', 'TRIANGLE'].map((kind) =>
    arrays.find(({ intent, shape }) => intent === kind && shape[1] === 3),
  );
  return (
    points &&
    triangles && { vertices: await points.values(), triangles: await triangles.values(), structure }
  );
}

/** Reads a GIFTI or FreeSurfer mesh. */
export async function readSurface(path: string): Promise<Mesh & { structure?: string }> {
  const surface = await findSurface(path);
  if (surface) return surface;
  throw new InputError(
    `${shown(path)} holds no mesh. Give a surface such as lh.white, or a .surf.gii file.`,
  );
}
