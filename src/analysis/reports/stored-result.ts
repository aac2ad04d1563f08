// A finished stage's files, as its report reads them.
import { join } from 'node:path';
import { collectGarbage } from '../../common/memory.js';
import { voxelCount } from '../../domain/grid.js';
import { readImageHeader } from '../../io/images.js';
import { forEachVolume } from '../../io/nifti/read.js';
import { readWritten } from '../../io/table.js';
import type { Volume } from '../../report/brain/volume.js';
import type { Outcome } from '../outcome.js';

/** The columns of our tables that hold names, even where those look like numbers. */
const NAMES =
  /^(tract|(other_)?(metric|id)|contrast|correction|quantity|calibration|covariance|start|file|group|from|to|merged_into|name|part|term|test)$/;

/** Past this many values, what earlier figures left is cleared away. */
const LARGE_VOLUME = 4e6;

type ReadVolume = Volume & { data: Float32Array };

async function readVolume(path: string): Promise<ReadVolume> {
  const header = await readImageHeader(path);
  const { grid, volumes, slope, intercept } = header;
  const data = new Float32Array(voxelCount(grid) * volumes);
  await forEachVolume(header, (stored, volume) => {
    for (let voxel = 0, at = volume * stored.length; voxel < stored.length; voxel++)
      data[at++] = stored[voxel] * slope + intercept;
  });
  if (data.length > LARGE_VOLUME) collectGarbage();
  return { ...grid, data };
}

export class StoredResult {
  constructor(
    private readonly folder: string,
    readonly summary: Outcome & { outputs: Record<string, string> },
    private readonly backgroundPath?: string,
  ) {}

  has(key: string): boolean {
    return Object.hasOwn(this.summary.outputs, key);
  }

  path(key: string): string {
    return join(this.folder, this.summary.outputs[key]);
  }

  /** The values of several volumes run on from one to the next. A surface's are a volume of one row. */
  volume(key: string): Promise<ReadVolume> {
    return readVolume(this.path(key));
  }

  /** The user's own. */
  async background(): Promise<Volume | undefined> {
    return this.backgroundPath === undefined ? undefined : readVolume(this.backgroundPath);
  }

  /** Empty if the stage did not write it. What is missing is NaN. */
  async records<Row>(key: string): Promise<Row[]> {
    if (!this.has(key)) return [];
    const [columns, ...rows] = await readWritten(this.path(key));
    const areNames = columns.map((column) => NAMES.test(column));
    return rows.map((cells) => {
      const record: Record<string, string | number> = {};
      columns.forEach(
        (column, at) => (record[column] = areNames[at] ? cells[at] : Number(cells[at])),
      );
      return record as Row;
    });
  }
}
