// Reads a study's images into a field, one volume at a time.
import pLimit from 'p-limit';
import { blame } from '../../common/errors.js';
import type { Progress } from '../../common/progress.js';
import type { Domain } from '../../field/domain.js';
import type { Row } from '../../field/field.js';
import { voxelCount } from '../../field/grid.js';
import { forEachVolume, pickVoxels, rowType } from '../../io/nifti/read.js';
import type { PlanContext } from '../stage.js';
import { requireOneVolume } from './grids.js';
import { readHeaders } from './image-sources.js';
import type { ImageSource } from './image-sources.js';
import type { Observations } from './observations.js';
import { surfaceSpace, voxelSpace } from './spaces.js';

/** Images whose headers have been checked. */
export interface CheckedImages {
  domain: Domain;
  /** How many values one whole volume has. */
  wholeSize: number;
  /** What all rows will take in memory. */
  bytes: number;
  read(sources: readonly ImageSource[], task: string, progress: Progress): Promise<Row[]>;
}

/** Node's pool has four threads to inflate on. */
const FILES_AT_ONCE = 4;

/** Undefined while an earlier stage has still to write some of the files. */
export async function checkImages(
  { images, covariateImages }: Observations,
  { mask, surface }: { mask?: string; surface?: string },
  context: PlanContext,
): Promise<CheckedImages | undefined> {
  const sources = [images, ...covariateImages.values()].flat();
  const headers = await blame('images', () =>
    readHeaders(
      sources.map(({ path }) => path),
      context,
    ),
  );
  blame('images', () => {
    for (const { path, volume } of sources)
      if (volume === undefined && headers.has(path)) requireOneVolume(headers.get(path)!);
  });
  const pending = (path: string | undefined): boolean =>
    path !== undefined && context.isPending(context.resolve(path));
  if (headers.size === 0) return undefined;
  const [all, known] = [[...headers.values()], pending(mask) ? undefined : mask];
  const space = await (surface === undefined
    ? voxelSpace(all, known, context)
    : surfaceSpace(all, surface, known, context));
  if (pending(mask) || sources.some(({ path }) => pending(path))) return undefined;
  const { domain } = space;

  const read: CheckedImages['read'] = async (wanted, task, progress) => {
    const rowsByFile = new Map<string, Map<number, number[]>>();
    wanted.forEach(({ path, volume = 0 }, row) => {
      const own = rowsByFile.get(path) ?? rowsByFile.set(path, new Map()).get(path)!;
      own.set(volume, [...(own.get(volume) ?? []), row]);
    });
    const rows = new Array<Row>(wanted.length);
    let done = 0;
    progress(task, done, wanted.length);
    const limit = pLimit(FILES_AT_ONCE);
    const readFile = (path: string, own: Map<number, number[]>): Promise<void> => {
      const header = headers.get(path)!;
      const voxels = space.placesIn(header);
      return forEachVolume(header, (stored, volume) => {
        for (const row of own.get(volume) ?? []) {
          rows[row] = pickVoxels(header, stored, voxels);
          progress(task, ++done, wanted.length);
        }
      });
    };
    await Promise.all(
      [...rowsByFile].map(([path, own]) => limit(() => readFile(path, own))),
    ).finally(() => limit.clearQueue());
    return rows;
  };
  const bytesPerLocation = sources.reduce(
    (sum, { path }) => sum + rowType(headers.get(path)!).BYTES_PER_ELEMENT,
    0,
  );
  return {
    domain,
    wholeSize: voxelCount(all[0].grid),
    bytes: bytesPerLocation * domain.size,
    read,
  };
}
