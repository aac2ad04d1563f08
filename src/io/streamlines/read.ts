// Streamlines in any supported format.
import type { Warn } from '../../common/errors.js';
import { machineMemory, requireMemory } from '../../common/memory.js';
import { joinStreamlines, type Streamlines } from '../../domain/streamlines.js';
import { fileSize, shown } from '../files.js';
import { isGzipped, readStart } from '../nifti/bytes.js';
import { type Batch, refuse, type StreamlineSource } from './source.js';
import { openTck } from './tck.js';
import { openTrk } from './trk.js';

export const STREAMLINES_NAME = /\.((trk|tck)(\.gz)?|trx)$/i;

export interface Tractogram extends Streamlines {
  /** A TRX file's named bundles, as positions among the streamlines. */
  groups: Map<string, Uint32Array>;
  warnings: string[];
}

/** Checks a file's header. The format is told by content. */
export async function openStreamlines(path: string, warn: Warn): Promise<StreamlineSource> {
  const stored = await fileSize(path);
  const size = (await isGzipped(path)) ? Infinity : stored;
  const start = (await readStart(path, 13)).toString('latin1');
  if (start.startsWith('TRACK')) return openTrk(path, size, warn);
  if (start === 'mrtrix tracks') return openTck(path, size, warn);
  if (start.startsWith('PK')) return (await import('./trx.js')).openTrx(path, stored, warn);
  refuse(
    path,
    start === ''
      ? 'is empty, without even a header. Make it again, or remove it.'
      : 'is not a .trk, .tck or .trx file. Check that it is the right file.',
  );
}

/** @param memoryLimit In bytes. */
export async function readTractogram(path: string, memoryLimit: number): Promise<Tractogram> {
  const warnings: string[] = [];
  const source = await openStreamlines(path, (message) => warnings.push(message));
  const batches: Batch[] = [];
  let bytes = 0;
  for await (const batch of source.batches()) {
    // Joining the batches takes as much again.
    bytes += 2 * (batch.points.byteLength + batch.offsets.byteLength);
    requireMemory(bytes, memoryLimit, `Reading ${shown(path)} whole`, 'Split it.');
    batches.push(batch);
  }
  const { points, offsets } = joinStreamlines(batches);
  const groups = batches[0]?.groups ?? new Map<string, Uint32Array>();
  return { points, offsets, groups, warnings };
}

/** Reads a whole .trk, .tck or .trx file, in world (RAS) millimetres. */
export function readStreamlines(path: string): Promise<Tractogram> {
  return readTractogram(path, Math.min(machineMemory(), 2 ** 34));
}
