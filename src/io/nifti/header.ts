import { NIFTI1, NIFTI2 } from 'nifti-reader-js';
import { InputError } from '../../common/errors.js';
import { formatSize } from '../../common/memory.js';
import { signedVoxelVolume, voxelCount, type Grid, type Triple } from '../../domain/grid.js';
import { fileSize, isFile, shown } from '../files.js';
import { isGzipped, readStart } from './bytes.js';
import { DATA_TYPES, UNREADABLE_TYPES, type DataType, type StoredArray } from './data-types.js';
import { analyzeGrid, niftiGrid } from './orientation.js';

export interface ImageHeader {
  path: string;
  /** Differs from `path` for a .hdr and .img pair. */
  dataPath: string;
  format: 'NIfTI-1' | 'NIfTI-2' | 'Analyze' | 'MGH' | 'curv' | 'GIFTI';
  /** As stored: one to seven of them. */
  dimensions: number[];
  grid: Grid;
  /** The product of the dimensions after the third. */
  volumes: number;
  dataType: DataType;
  littleEndian: boolean;
  dataOffset: number;
  slope: number;
  intercept: number;
  intent: number;
  /** Why the orientation may be wrong, if it may. */
  doubt?: string;
  /** Set where the volumes are not simply the bytes after `dataOffset`. */
  decode?: () => AsyncIterable<StoredArray>;
}

export const IMAGE_NAME = /\.(nii|hdr|img)(\.gz)?$/i;

const NIFTI1_BYTES = 348;
const NIFTI2_BYTES = 540;
const MOST_VOXELS = 2 ** 29;
/** The most that deflate can shrink anything. */
const BEST_COMPRESSION = 1032;

function refuse(path: string, problem: string): never {
  throw new InputError(`${shown(path)} ${problem}`);
}

/** The other file of a pair. Either may be gzipped. */
function partner(path: string, extension: 'hdr' | 'img'): string {
  const stem = path.replace(IMAGE_NAME, '');
  const names = [extension, extension.toUpperCase()].flatMap((spelling) => [
    `${stem}.${spelling}`,
    `${stem}.${spelling}.gz`,
  ]);
  return (
    names.find(isFile) ??
    refuse(
      path,
      `is one of a pair, and its .${extension} file is missing. Put the two side by side.`,
    )
  );
}

function parseFields(
  path: string,
  start: Buffer,
): { fields: NIFTI1 | NIFTI2; bytes: DataView; magic: string } {
  const declared = start.length < 4 ? [] : [start.readInt32LE(), start.readInt32BE()];
  const length = [NIFTI1_BYTES, NIFTI2_BYTES].find((size) => declared.includes(size));
  if (!length)
    refuse(path, 'is not a NIfTI or Analyze image. Convert it to NIfTI, or correct the path.');
  if (start.length < length) refuse(path, 'is cut short inside its header. Copy or make it again.');
  // Given the header alone, the library leaves extensions unread; the data offset skips them.
  const { buffer } = Uint8Array.from(start.subarray(0, length));
  const fields = length === NIFTI1_BYTES ? new NIFTI1() : new NIFTI2();
  fields.readHeader(buffer);
  const at = length === NIFTI1_BYTES ? 344 : 4;
  return { fields, bytes: new DataView(buffer), magic: start.toString('latin1', at, at + 3) };
}

function checkedDimensions(
  path: string,
  { dims, intent_code }: NIFTI1 | NIFTI2,
  isNifti: boolean,
): number[] {
  if (isNifti && intent_code >= 3000 && intent_code < 3100) {
    refuse(path, 'is a CIFTI file, not a volume. Separate it with wb_command -cifti-separate.');
  }
  // Old writers leave 0 for an unused fourth dimension.
  const dimensions = dims
    .slice(1, 1 + dims[0])
    .map((length, axis) => (axis >= 3 && length === 0 ? 1 : length));
  if (dims[0] < 1 || dims[0] > 7 || dimensions.some((length) => length < 1)) {
    refuse(path, `has impossible dimensions (${dims.join(' ')}). Copy or make it again.`);
  }
  return dimensions;
}

export async function checkSize({
  dataPath,
  grid,
  volumes,
  dataType,
  dataOffset,
}: ImageHeader): Promise<void> {
  if (voxelCount(grid) > MOST_VOXELS) {
    refuse(
      dataPath,
      `has ${grid.shape.join('×')} voxels, and the limit is 2^29 a volume. Crop it or use coarser voxels.`,
    );
  }
  const needed = dataOffset + voxelCount(grid) * volumes * dataType.View.BYTES_PER_ELEMENT;
  const size = await fileSize(dataPath);
  if (size * ((await isGzipped(dataPath)) ? BEST_COMPRESSION : 1) >= needed) return;
  refuse(
    dataPath,
    `is cut short: its header promises ${formatSize(needed)}, and it holds ${formatSize(size)}. Copy or make it again.`,
  );
}

function orientationDoubt(path: string, { space }: Grid, isNifti: boolean): string | undefined {
  if (!isNifti && isFile(path.replace(IMAGE_NAME, '.mat')))
    return 'has an SPM .mat file, which is not read';
  return space ? undefined : 'does not record left and right; x is taken to run from right to left';
}

/** Reads and checks the header of a NIfTI-1, NIfTI-2 or Analyze image. */
export async function readHeader(given: string): Promise<ImageHeader> {
  await fileSize(given);
  const path = /\.img(\.gz)?$/i.test(given) ? partner(given, 'hdr') : given;
  const { fields, bytes, magic } = parseFields(path, await readStart(path, NIFTI2_BYTES));
  const isNifti = /^n[+i][12]$/.test(magic);
  const isPair = /\.hdr(\.gz)?$/i.test(path);
  if (!isPair && magic[1] !== '+')
    refuse(path, 'lacks the mark of a single-file NIfTI image. Convert or make it again.');

  const dimensions = checkedDimensions(path, fields, isNifti);
  const dataType = DATA_TYPES.find(({ code }) => code === fields.datatypeCode);
  if (!dataType) {
    const content =
      UNREADABLE_TYPES[fields.datatypeCode] ?? `an unknown data type (${fields.datatypeCode})`;
    refuse(path, `holds ${content}. Convert it to float32 or float64.`);
  }
  const shape = [0, 1, 2].map((axis) => dimensions[axis] ?? 1) as Triple;
  const grid = isNifti
    ? niftiGrid(fields, bytes, shape)
    : analyzeGrid(fields as NIFTI1, bytes, shape);
  if (!grid.affine.flat().every(Number.isFinite) || !(Math.abs(signedVoxelVolume(grid)) > 1e-18)) {
    refuse(path, 'has a singular or undefined voxel-to-world transform. Repair its sform.');
  }
  if (!(fields.vox_offset >= 0))
    refuse(path, 'has an impossible data offset. Copy or make it again.');

  // SPM keeps its scale and offset where NIfTI later put them.
  const isScaled = Number.isFinite(fields.scl_slope) && fields.scl_slope !== 0;
  const header: ImageHeader = {
    path,
    dimensions,
    grid,
    dataType,
    littleEndian: fields.littleEndian,
    dataPath: !isPair ? path : path === given ? partner(path, 'img') : given,
    format: !isNifti ? 'Analyze' : fields instanceof NIFTI1 ? 'NIfTI-1' : 'NIfTI-2',
    volumes: dimensions.slice(3).reduce((product, length) => product * length, 1),
    dataOffset: Math.max(Math.floor(fields.vox_offset), isPair ? 0 : bytes.byteLength + 4),
    slope: isScaled ? fields.scl_slope : 1,
    intercept: isScaled && Number.isFinite(fields.scl_inter) ? fields.scl_inter : 0,
    intent: isNifti ? fields.intent_code : 0,
    doubt: orientationDoubt(path, grid, isNifti),
  };
  await checkSize(header);
  return header;
}
