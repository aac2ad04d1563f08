// Reads a study's images into a field, one volume at a time.
import pLimit from 'p-limit';
import { blame } from '../../common/errors.js';
import type { Domain } from '../../domain/domain.js';
import type { Row } from '../../domain/field.js';
import { voxelCount } from '../../domain/grid.js';
import { forEachVolume, pickVoxels, rowType } from '../../io/nifti/read.js';
import type { PlanContext } from '../plan.js';
import { chooseSpace } from '../spaces/choose.js';
import { requireOneVolume } from './grids.js';
import { type ImageSource, readHeaders } from './image-sources.js';
import type { Observations } from './observations.js';

/** Images whose headers have been checked. */
export interface CheckedImages {
  domain: Domain;
  /** How many values one whole volume has. */
  wholeSize: number;
  /** What the largest volume takes in memory, and all rows at one location. */
  volumeBytes: number;
  bytesPerLocation: number;
  /** The narrowest that loses nothing of any. */
  rowType(sources: readonly ImageSource[]): ReturnType<typeof rowType>;
  /** Passes on each source's values, in no fixed order. @param within `domain`, or a subset of it. */
  read(
    sources: readonly ImageSource[],
    within: Domain,
    filesAtOnce: number,
    take: (row: Row, index: number) => void,
  ): Promise<void>;
}

/** Undefined while an earlier stage has still to write some of the files. */
export async function checkImages(
  { images, covariateImages }: Observations,
  options: { mask?: string; surface?: string },
  context: PlanContext,
): Promise<CheckedImages | undefined> {
  const { mask } = options;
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
  const all = [...headers.values()];
  const known = pending(mask) ? undefined : mask;
  const placement = await chooseSpace(options, context).locate(all, known);
  if (pending(mask) || sources.some(({ path }) => pending(path))) return undefined;
  const { domain } = placement;

  const read: CheckedImages['read'] = async (wanted, within, filesAtOnce, take) => {
    const rowsByFile = new Map<string, Map<number, number[]>>();
    wanted.forEach(({ path, volume = 0 }, row) => {
      const rowsByVolume = rowsByFile.get(path) ?? rowsByFile.set(path, new Map()).get(path)!;
      rowsByVolume.set(volume, [...(rowsByVolume.get(volume) ?? []), row]);
    });
    const limit = pLimit(filesAtOnce);
    let failure: { error: unknown } | undefined;
    const readFile = async (path: string, rowsByVolume: Map<number, number[]>): Promise<void> => {
      if (failure) return;
      const header = headers.get(path)!;
      const voxels = placement.placesIn(header, within);
      await forEachVolume(header, (stored, volume) => {
        for (const row of rowsByVolume.get(volume) ?? [])
          take(pickVoxels(header, stored, voxels), row);
      }).catch((error: unknown) => (failure ??= { error }));
    };
    // Those under way end first, so that none writes to a file that has been closed.
    await Promise.all(
      [...rowsByFile].map(([path, rowsByVolume]) => limit(() => readFile(path, rowsByVolume))),
    );
    if (failure) throw failure.error;
  };
  const typeOf: CheckedImages['rowType'] = (sources) =>
    sources.some(({ path }) => rowType(headers.get(path)!) === Float64Array)
      ? Float64Array
      : Float32Array;
  const wholeSize = voxelCount(all[0].grid);
  return {
    domain,
    wholeSize,
    read,
    rowType: typeOf,
    volumeBytes: wholeSize * typeOf(sources).BYTES_PER_ELEMENT,
    bytesPerLocation: [images, ...covariateImages.values()].reduce(
      (sum, sources) => sum + sources.length * typeOf(sources).BYTES_PER_ELEMENT,
      0,
    ),
  };
}
