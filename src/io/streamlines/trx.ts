// TRX files: a zip of little-endian arrays, each named for its type. Positions are world coordinates.
import type { Warn } from '../../common/errors.js';
import { compareNaturally, counted, quote } from '../../common/wording.js';
import { shown } from '../files.js';
import { type Batch, refuse, refuseDamaged, type StreamlineSource } from './source.js';
import { Archive } from './zip.js';

const POSITIONS = /^positions\.3\.float(16|32|64)$/;
const OFFSETS = /^offsets(?:\.1)?\.u?int(32|64)$/;
const GROUP = /^groups\/([^/]+?)(?:\.1)?\.u?int(?:8|16|32|64)$/;
const LARGEST_HEADER = 2 ** 20;

interface Contents {
  positions: string;
  offsets: string;
  /** Each group's member of the archive. */
  groups: Map<string, string>;
  pointCount: number;
  /** As the header states it. */
  count: number;
}

const widthOf = (name: string): number => Number(/\d+$/.exec(name)![0]) / 8;

let halves: Float32Array | undefined;

/** The value of every 16-bit float. */
function halfTable(): Float32Array {
  return (halves ??= Float32Array.from({ length: 2 ** 16 }, (_, bits) => {
    const sign = bits >> 15 ? -1 : 1;
    const exponent = (bits >> 10) & 31;
    const fraction = bits & 1023;
    if (exponent === 31) return fraction ? NaN : sign * Infinity;
    return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
  }));
}

function decodePositions(bytes: Uint8Array, width: number): Batch['points'] {
  const { buffer } = bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
  if (width > 2) return width === 4 ? new Float32Array(buffer) : new Float64Array(buffer);
  const bits = new Uint16Array(buffer);
  const table = halfTable();
  const points = new Float32Array(bits.length);
  for (let at = 0; at < bits.length; at++) points[at] = table[bits[at]];
  return points;
}

/** Undefined if any is `limit` or more. */
function decodeIndices(bytes: Uint8Array, width: number, limit: number): Uint32Array | undefined {
  const indices = new Uint32Array(bytes.length / width);
  for (let index = 0; index < indices.length; index++) {
    let value = 0;
    for (let byte = width - 1; byte >= 0; byte--) value = 256 * value + bytes[index * width + byte];
    if (value >= limit) return undefined;
    indices[index] = value;
  }
  return indices;
}

function readCounts(path: string, archive: Archive): number[] {
  if (!(archive.sizes.get('header.json')! <= LARGEST_HEADER))
    refuse(path, 'is a zip file with no TRX header. Check that it is the right file.');
  const text = new TextDecoder().decode(archive.extract(['header.json'])[0]);
  try {
    const { NB_VERTICES, NB_STREAMLINES } = JSON.parse(text) as Record<string, number>;
    if ([NB_VERTICES, NB_STREAMLINES].every((count) => Number.isInteger(count) && count >= 0))
      return [NB_VERTICES, NB_STREAMLINES];
  } catch {
    // Refused below.
  }
  refuseDamaged(path, 'its header does not give NB_VERTICES and NB_STREAMLINES');
}

/** Undefined for an empty file, which need not have any arrays. */
function listContents(path: string, archive: Archive): Contents | undefined {
  const [pointCount, count] = readCounts(path, archive);
  const names = [...archive.sizes.keys()].sort(compareNaturally);
  const [positions, offsets] = [POSITIONS, OFFSETS].map((kind) =>
    names.find((name) => kind.test(name)),
  );
  if (pointCount === 0 && !(positions && archive.sizes.get(positions))) return undefined;
  if (!positions || !offsets) refuseDamaged(path, 'it lacks its positions or its offsets');
  const groups = new Map(
    names.filter((name) => GROUP.test(name)).map((name) => [GROUP.exec(name)![1], name]),
  );
  const lengthOf = (name: string): number => archive.sizes.get(name)! / widthOf(name);
  if (lengthOf(positions) !== 3 * pointCount)
    refuseDamaged(path, `its positions are not the ${counted(pointCount, 'point')} of its header`);
  if (![count, count + 1].includes(lengthOf(offsets)))
    refuseDamaged(
      path,
      `its offsets are not for the ${counted(count, 'streamline')} of its header`,
    );
  for (const [group, name] of groups)
    if (!Number.isInteger(lengthOf(name))) refuseDamaged(path, `group ${quote(group)} is partial`);
  return { positions, offsets, groups, pointCount, count };
}

function decode(path: string, archive: Archive, contents: Contents, warn: Warn): Batch {
  const { pointCount } = contents;
  const [positionBytes, offsetBytes, ...groupBytes] = archive.extract([
    contents.positions,
    contents.offsets,
    ...contents.groups.values(),
  ]);
  const starts = decodeIndices(offsetBytes, widthOf(contents.offsets), pointCount + 1);
  if (!starts || starts[0] !== 0 || starts.some((start, index) => start < starts[index - 1]))
    refuseDamaged(path, 'its offsets do not rise from 0 to the number of points');
  // Older files leave out the closing offset.
  const isClosed = starts.length > contents.count && starts.at(-1) === pointCount;
  const count = starts.length - Number(isClosed);
  const offsets = new Uint32Array(count + 1).fill(pointCount);
  offsets.set(starts);
  if (count !== contents.count)
    warn(
      `${shown(path)} holds ${counted(count, 'streamline')}, though its header says ${contents.count}.`,
    );
  const groups = [...contents.groups].map(([group, name], index): [string, Uint32Array] => [
    group,
    decodeIndices(groupBytes[index], widthOf(name), count) ??
      refuseDamaged(path, `group ${quote(group)} lists a streamline that is not there`),
  ]);
  const points = decodePositions(positionBytes, widthOf(contents.positions));
  return { points, offsets, groups: new Map(groups) };
}

export async function openTrx(path: string, size: number, warn: Warn): Promise<StreamlineSource> {
  const contents = listContents(path, await Archive.read(path, size));
  return {
    format: 'TRX',
    groupNames: [...(contents?.groups.keys() ?? [])],
    // The file is read again, so that a study's files are never all in memory.
    batches: async function* () {
      const archive = await Archive.read(path, size);
      const contents = listContents(path, archive);
      if (contents) yield decode(path, archive, contents, warn);
    },
  };
}
