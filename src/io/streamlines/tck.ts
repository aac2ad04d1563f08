// MRtrix3 files: a text header, then world coordinates. NaN ends a streamline, and infinity the file.
import { open } from 'node:fs/promises';
import type { Warn } from '../../common/errors.js';
import { counted, quote } from '../../common/wording.js';
import { pointsOf, streamlineCount, type Streamlines } from '../../domain/streamlines.js';
import { shown, writeWhole } from '../files.js';
import { readChunks } from '../nifti/bytes.js';
import {
  type Decoded,
  decodeChunks,
  refuse,
  refuseDamaged,
  type StreamlineSource,
} from './source.js';

const LONGEST_HEADER = 2 ** 22;
const NO_END = 'its end mark is missing';

interface Layout {
  littleEndian: boolean;
  /** The bytes of one coordinate. */
  width: number;
  start: number;
  /** NaN if it was not recorded. */
  count: number;
}

async function readHeaderText(path: string): Promise<string> {
  let text = '';
  for await (const chunk of readChunks(path, 2 ** 16)) {
    text += chunk.toString('latin1');
    const end = /\nEND[ \r]*\n/.exec(text);
    if (end) return text.slice(0, end.index + end[0].length);
    if (text.length > LONGEST_HEADER) break;
  }
  refuseDamaged(path, 'its header has no END');
}

async function readLayout(path: string): Promise<Layout> {
  const text = await readHeaderText(path);
  const field = (key: string): string | undefined =>
    new RegExp(`^[ \\t]*${key}[ \\t]*:(.*)$`, 'm').exec(text)?.[1].trim();
  const type = field('datatype') ?? 'Float32LE';
  const [, bits, order] = /^float(32|64)(le|be)?$/.exec(type.toLowerCase()) ?? [];
  if (!bits) refuse(path, `stores its points as ${quote(type)}. Save them as Float32LE.`);
  const file = field('file') ?? `. ${text.length}`;
  const start = Number(/^\.\s+(\d+)$/.exec(file)?.[1]);
  if (!(start >= text.length)) refuseDamaged(path, `its header puts the points at ${quote(file)}`);
  const count = Number(field('count'));
  return { littleEndian: order !== 'be', width: Number(bits) / 8, start, count };
}

function coordinate(bytes: DataView, at: number, { width, littleEndian }: Layout): number {
  return width === 4 ? bytes.getFloat32(at, littleEndian) : bytes.getFloat64(at, littleEndian);
}

async function endsWithMark(path: string, size: number, layout: Layout): Promise<boolean> {
  const pointBytes = 3 * layout.width;
  if (size < layout.start + pointBytes || (size - layout.start) % pointBytes !== 0) return false;
  const last = new DataView(new ArrayBuffer(pointBytes));
  const file = await open(path);
  await file.read(last, 0, pointBytes, size - pointBytes).finally(() => file.close());
  return Math.abs(coordinate(last, 0, layout)) === Infinity;
}

function decodePoints(bytes: DataView, layout: Layout): Decoded & { hasEnded: boolean } {
  const { width } = layout;
  const length = 3 * Math.floor(bytes.byteLength / (3 * width));
  const points = width === 4 ? new Float32Array(length) : new Float64Array(length);
  const offsets = [0];
  let used = 0;
  let filled = 0;
  let whole = 0;
  let hasEnded = false;
  for (let at = 0; at < length * width && !hasEnded; at += 3 * width) {
    const x = coordinate(bytes, at, layout);
    if (Number.isFinite(x)) {
      points[filled++] = x;
      points[filled++] = coordinate(bytes, at + width, layout);
      points[filled++] = coordinate(bytes, at + 2 * width, layout);
      continue;
    }
    if (filled > whole) offsets.push(filled / 3);
    whole = filled;
    used = at + 3 * width;
    hasEnded = !Number.isNaN(x);
  }
  const batch = { points: points.subarray(0, whole), offsets: Uint32Array.from(offsets) };
  return { batch, used, hasEnded };
}

/** @param size The file's bytes, or Infinity if it is gzipped. */
export async function openTck(path: string, size: number, warn: Warn): Promise<StreamlineSource> {
  const layout = await readLayout(path);
  if (size < Infinity && !(await endsWithMark(path, size, layout))) refuseDamaged(path, NO_END);

  async function* batches(): ReturnType<StreamlineSource['batches']> {
    let read = 0;
    let hasEnded = false;
    const left = yield* decodeChunks(path, layout.start, (bytes) => {
      if (hasEnded && bytes.byteLength > 0) refuseDamaged(path, 'it goes on after its end mark');
      const decoded = decodePoints(bytes, layout);
      read += streamlineCount(decoded.batch);
      hasEnded ||= decoded.hasEnded;
      return decoded;
    });
    if (!hasEnded) refuseDamaged(path, NO_END);
    if (left > 0) refuseDamaged(path, 'it goes on after its end mark');
    if (layout.count > 0 && layout.count !== read)
      warn(
        `${shown(path)} holds ${counted(read, 'streamline')}, though its header says ${layout.count}.`,
      );
  }
  return { format: 'TCK', groupNames: [], batches };
}

/** Writes 32-bit coordinates. */
export function writeTck(path: string, streamlines: Streamlines, comment = ''): Promise<void> {
  const count = streamlineCount(streamlines);
  const note = comment && `comments: ${comment.replace(/\s+/g, ' ')}\n`;
  const fields = `mrtrix tracks\n${note}datatype: Float32LE\ncount: ${count}\n`;
  // The header states its own length, so it is given room to spare.
  const header = Buffer.alloc(4 * Math.ceil(Buffer.byteLength(fields) / 4) + 32);
  header.write(`${fields}file: . ${header.length}\nEND\n`);
  const { points, offsets } = streamlines;
  const body = new Float32Array(points.length + 3 * count + 3).fill(NaN).fill(Infinity, -3);
  for (let index = 0; index < count; index++)
    body.set(pointsOf(streamlines, index), 3 * (offsets[index] + index));
  return writeWhole(path, [header, new Uint8Array(body.buffer)]);
}
