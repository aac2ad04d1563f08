// Tract profiles beside DIPY's afq_profile, on real bundles and a simulated map.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type Grid, toWorld, voxelCount, voxelIndices } from '../../../src/domain/grid.js';
import { readImage, readStreamlines, sampleBundle, writeImage } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { quantile } from '../../../src/math/vectors.js';
import { markdownTable } from '../../markdown.js';
import { findPython } from '../../peers.js';
import { inScratch } from '../../scratch.js';

const FOLDER = resolve('../shared/data/streamlines/dipy-minimal-bundles');
const BUNDLES = [1, 2, 3, 4, 5].flatMap((subject) =>
  ['AF_L', 'CST_R', 'CC_ForcepsMajor'].map((name) => join(FOLDER, `sub_${subject}`, `${name}.trk`)),
);
const WEIGHTS = ['equal', 'median', 'gaussian', 'inverse-distance'] as const;

/** Oblique, and stored right to left. It holds every bundle. */
const GRID: Grid = {
  shape: [76, 84, 84],
  affine: [
    [-2.4, 0.3, 0, 78],
    [0.3, 2.4, 0, -112],
    [0, 0, 2.5, -95],
    [0, 0, 0, 1],
  ],
};

/** Values like FA's, with features a centimetre or two wide, and noise. */
function simulatedMap(): Float32Array {
  const random = new Random(6);
  return Float32Array.from({ length: voxelCount(GRID) }, (_, voxel) => {
    const [x, y, z] = toWorld(GRID, voxelIndices(GRID, voxel));
    const waves = Math.sin(x / 5 + z / 9) * Math.cos(y / 7) + Math.sin(z / 6);
    return 0.45 + 0.12 * waves + 0.03 * random.normal();
  });
}

/** Each kind of profile at every node of every bundle: ours by `weights`, and the script's by its names. */
export function profilesOfBoth(
  bundles = BUNDLES.length,
): Promise<Record<'ours' | 'theirs', Record<string, number[]>>> {
  return inScratch(async (folder) => {
    const path = join(folder, 'map.nii');
    await writeImage(path, { ...GRID, data: simulatedMap() });
    const map = await readImage(path);
    const words = [
      '-W',
      'ignore',
      'validation/dipy_profile.py',
      path,
      ...BUNDLES.slice(0, bundles),
    ];
    const printed = execFileSync(findPython('dipy')!, words, { encoding: 'utf8' });
    const peer = JSON.parse(printed) as Record<string, number[]>[];
    const ours: Record<string, number[]> = {};
    const theirs: Record<string, number[]> = {};
    for (const [index, { first, ...profiles }] of peer.entries()) {
      const bundle = await readStreamlines(BUNDLES[index]);
      for (const [name, values] of Object.entries(profiles))
        (theirs[name] ??= []).push(...values.map((value) => value ?? NaN));
      for (const weights of WEIGHTS) {
        const { values, core } = sampleBundle(bundle, map, { weights });
        // DIPY leaves the direction to its caller.
        const gap = (at: number): number =>
          Math.hypot(...first.map((mm, axis) => mm - core[at + axis]));
        (ours[weights] ??= []).push(...(gap(0) < gap(core.length - 3) ? values : values.reverse()));
      }
    }
    return { ours, theirs };
  });
}

export async function profilesBesideDipy(): Promise<string> {
  if (!existsSync(FOLDER) || !findPython('dipy'))
    return 'Skipped: it needs the real bundles and DIPY.';
  const { ours, theirs } = await profilesOfBoth();
  const own = "DIPY's `gaussian_weights`";
  const pairs: [string, string, number[], number[]][] = [
    ['`equal`', 'No weights', ours.equal, theirs.equal],
    ['`median`', 'The median', ours.median, theirs.median],
    ['`gaussian`', "SciPy's normal density", ours.gaussian, theirs.density],
    ['`inverse-distance`', '1/d, from the whole covariance', ours['inverse-distance'], theirs.full],
    ['`inverse-distance`', own, ours['inverse-distance'], theirs.dipy],
    ['`gaussian`', own, ours.gaussian, theirs.dipy],
    [own, "1/d, from the covariance's upper triangle", theirs.dipy, theirs.triangle],
    [own, 'The same, in axes turned by 45°', theirs.dipy, theirs.turned],
  ];
  const rows = pairs.map(([name, peer, first, second]) => {
    const gaps = first.map((value, node) => Math.abs(value - second[node])).filter(Number.isFinite);
    const sizes = [0.5, 1].map((level) => quantile(gaps, level).toExponential(0));
    return [name, peer, ...sizes, String(first.length - gaps.length)];
  });
  const columns = [
    'Weights',
    'Beside `afq_profile` with',
    'Median difference',
    'Largest',
    'Nodes lost to NaN',
  ];
  return markdownTable(columns, rows);
}
