// A part's data, tile after tile: in the heap, or in a scratch file from which each thread reads a block at a time.
import type { Workspace } from '../../common/workspace.js';
import { range } from '../../math/vectors.js';
import type { Arena } from './heap.js';
import type { KernelCall } from './kernel-calls.js';

export const BLOCK_BYTES = 2 * 2 ** 20;

/** The kernel's call for `count` tiles from `first` on, whose data are at `address`. */
type CallFor = (address: number, first: number, count: number) => KernelCall;

/**
 * Gives a maker of readers, one for each batch that is in flight.
 * @param fill Writes one tile from `start` on. Tiles come in order.
 */
export function loadTiles(
  arena: Arena,
  workspace: Workspace | undefined,
  { tiles, tileLength }: { tiles: number; tileLength: number },
  fill: (tile: number, data: Float32Array, start: number) => void,
): () => (callFor: CallFor) => KernelCall[] {
  if (!workspace?.scratchFile) {
    const data = arena.array(Float32Array, tiles * tileLength);
    for (let tile = 0; tile < tiles; tile++) fill(tile, data, tile * tileLength);
    return () => (callFor) => [callFor(data.byteOffset, 0, tiles)];
  }
  const file = arena.adopt(workspace.scratchFile());
  const tileBytes = 4 * tileLength;
  const atOnce = Math.min(tiles, Math.ceil(BLOCK_BYTES / 4 / tileLength));
  const blocks = range(Math.ceil(tiles / atOnce)).map((block) => [
    block * atOnce,
    Math.min(atOnce, tiles - block * atOnce),
  ]);
  const data = new Float32Array(atOnce * tileLength);
  for (const [first, count] of blocks) {
    for (let tile = 0; tile < count; tile++) fill(first + tile, data, tile * tileLength);
    file.write(data.subarray(0, count * tileLength), first * tileBytes);
  }
  return () => {
    const address = arena.bytes(data.byteLength);
    return (callFor) =>
      blocks.flatMap(([first, count]): KernelCall[] => [
        ['readBlock', file.descriptor, first * tileBytes, address, count * tileBytes],
        callFor(address, first, count),
      ]);
  };
}
