// Reads a study's images into a field, one volume at a time.
import pLimit from 'p-limit';
import { blame } from '../../common/errors.js';
import type { Progress } from '../../common/progress.js';
import type { Row } from '../../field/field.js';
import type { VoxelDomain } from '../../field/voxel-domain.js';

import { forEachVolume, pickVoxels, rowType } from '../../io/nifti/read.js';
import type { PlanContext } from '../stage.js';
import { alignWith, readMask, requireOneVolume, warnOfOrientation } from './grids.js';
import { readHeaders } from './image-sources.js';
import type { ImageSource } from './image-sources.js';
import type { Observations } from './observations.js';

/** Images whose headers have been checked. */
export interface CheckedImages {
  domain: VoxelDomain;
  /** What all rows will take in memory. */
  bytes: number;
  read(sources: readonly ImageSource[], task: string, progress: Progress): Promise<Row[]>;
}

/** Node's pool has four threads to inflate on. */
const FILES_AT_ONCE = 4;

/** Undefined while an earlier stage has still to write some of the files. */
export async function checkImages(
  { images, covariateImages }: Observations,
  maskPath: string | undefined,
  context: PlanContext,
): Promise<CheckedImages | undefined> {
  const sources = [images, ...covariateImages.values()].flat();
  const headers = await blame('images', () =>
    readHeaders(
      sources.map(({ path }) => path),
      context,
    ),
  );
  const masks = maskPath === undefined ? [] : [context.resolve(maskPath)];
  const [mask] = (await blame('mask', () => readHeaders(masks, context))).values();
  const [reference] = headers.values();
  blame('images', () => {
    for (const header of headers.values()) alignWith(reference, header);
    for (const { path, volume } of sources)
      if (volume === undefined && headers.has(path)) requireOneVolume(headers.get(path)!);
  });
  if ([...sources.map(({ path }) => path), ...masks].some((path) => context.isPending(path)))
    return undefined;
  warnOfOrientation([...headers.values(), ...(mask ? [mask] : [])], context.warn);
  const domain = await blame('mask', () => readMask(mask, reference));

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
      const voxels = domain.voxelsIn(alignWith(reference, header));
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
  return { domain, bytes: bytesPerLocation * domain.size, read };
}
