// A planted connectome: six balls, of which the first is two regions that connect alike.
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Triple } from '../../../src/domain/grid.js';
import { joinStreamlines, type Streamlines } from '../../../src/domain/streamlines.js';
import { VoxelDomain } from '../../../src/domain/voxel-domain.js';
import { writeTable } from '../../../src/index.js';
import { writeTck } from '../../../src/io/streamlines/tck.js';
import { Random } from '../../../src/math/probability/random.js';
import { range } from '../../../src/math/vectors.js';
import { writeSimulated } from '../group-study.js';
import { type Path, simulateBundle } from './bundles.js';
import { scannerGrid } from './diffusion.js';
import { mapOver, radiusIn } from './phantom.js';

const BALLS: Triple[] = [
  [-40, 30, 12],
  [40, 30, 12],
  [-40, -60, 10],
  [40, -60, 10],
  [0, -15, 55],
  [0, -15, -25],
];
export const REGIONS = {
  label: [1, 2, 3, 4, 5, 6, 7],
  name: [
    'left front',
    'right front',
    'left back',
    'right back',
    'top',
    'stem',
    'left front, upper',
  ],
  network: ['front', 'front', 'back', 'back', 'motor', 'motor', 'front'],
};

export const ATLAS_DOMAIN = VoxelDomain.masked(scannerGrid([32, 36, 32], 4));
export const ATLAS_LABELS = mapOver(ATLAS_DOMAIN, (position) => {
  const ball = BALLS.findIndex((centre) => radiusIn(position, centre, [12, 12, 12]) < 1);
  return ball === 0 && position[2] > BALLS[0][2] ? 7 : ball + 1;
});

/** From one ball to another, bowed by so many mm. */
export function route(from: number, to: number, bow: Triple): Path {
  return (along) =>
    BALLS[from].map(
      (mm, axis) => mm + along * (BALLS[to][axis] - mm) + bow[axis] * Math.sin(Math.PI * along),
    ) as Triple;
}

/** The last two join one pair. The count of the one before them is noise; the others' belong to the subject. */
export const ROUTES: [Path, count: number][] = [
  [route(0, 1, [0, -10, 18]), 60],
  [route(0, 2, [-8, 0, 20]), 30],
  [route(1, 3, [8, 0, 20]), 30],
  [route(2, 3, [0, 15, 10]), 30],
  [route(4, 5, [18, 0, 0]), 40],
  [route(4, 5, [-18, 0, 0]), 25],
];
export const STRAYS = 3;

export function atlasScan(subject: number, session: number, size = 1): Streamlines {
  const own = new Random(11, subject);
  const random = new Random(12 + session, subject);
  const bundles = ROUTES.map(([path, count], at) =>
    simulateBundle(
      path,
      {
        count: Math.round(size * count * Math.exp(0.3 * (at === 3 ? random : own).normal())),
        spread: 1.2,
        points: 10,
      },
      random,
    ),
  );
  const strays = range(STRAYS).map((at) =>
    simulateBundle(
      route(0, 1, [0, 25 + 15 * at, -30]),
      { count: 1, spread: 1, points: 10 },
      random,
    ),
  );
  return joinStreamlines([...bundles, ...strays]);
}

/** FA-like. Patients are lower in the middle of the first route. */
function atlasMap(domain: VoxelDomain, subject: number, session: number): Float64Array {
  const level = 0.5 + 0.02 * new Random(15, subject).normal();
  const random = new Random(16 + session, subject);
  return mapOver(
    domain,
    (position) =>
      level +
      0.001 * position[2] +
      0.01 * random.normal() -
      0.15 * (subject % 2) * Number(radiusIn(position, ROUTES[0][0](0.5), [18, 18, 18]) < 1),
  );
}

export async function writeAtlasSamples(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true });
  await writeSimulated(join(folder, 'parcellation.nii.gz'), ATLAS_DOMAIN, ATLAS_LABELS, Uint8Array);
  await writeTable(
    join(folder, 'regions.tsv'),
    Object.keys(REGIONS),
    REGIONS.label.map((label, at) => [label, REGIONS.name[at], REGIONS.network[at]]),
  );
  const coarse: VoxelDomain = VoxelDomain.masked(scannerGrid([12, 13, 12], 11));
  const rows: (string | number)[][] = [];
  for (const subject of range(14))
    for (const session of subject < 6 ? [1, 2] : [1]) {
      const id = `sub-${String(subject + 1).padStart(2, '0')}`;
      rows.push([id, session, subject % 2 ? 'patient' : 'control']);
      await writeSimulated(
        join(folder, `${id}_ses-${session}_FA.nii.gz`),
        coarse,
        atlasMap(coarse, subject, session),
        Float32Array,
      );
      if (subject < 6)
        await writeTck(
          join(folder, `${id}_ses-${session}.tck`),
          atlasScan(subject, session),
          'simulated by voxtract',
        );
    }
  await writeTable(join(folder, 'scans.tsv'), ['participant_id', 'session', 'group'], rows);
}
