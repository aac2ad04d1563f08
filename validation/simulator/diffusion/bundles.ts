// Simulated bundles: tubes of streamlines around a curve.
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Triple } from '../../../src/domain/grid.js';
import { packStreamlines, type Streamlines } from '../../../src/domain/streamlines.js';
import { writeTck } from '../../../src/io/streamlines/tck.js';
import { Random } from '../../../src/math/probability/random.js';
import { range } from '../../../src/math/vectors.js';

/** From 0 at one end to 1 at the other. */
export type Path = (along: number) => Triple;

/**
 * Each streamline drifts from one offset to another, of SD `spread` mm. As in tractography, they
 * differ in their number of points, and about half are stored backwards.
 */
export function simulateBundle(
  path: Path,
  { count = 40, spread = 2, points = 16 },
  random: Random,
): Streamlines {
  const lines = range(count).map(() => {
    const [first, last] = range(2).map(() => range(3).map(() => spread * random.normal()));
    const steps = points + Math.floor(Math.abs(3 * random.normal()));
    const line = range(steps + 1).map((step) => {
      const along = step / steps;
      const [near, far] = [Math.cos, Math.sin].map((part) => part((along * Math.PI) / 2));
      return path(along).map((mm, axis) => mm + near * first[axis] + far * last[axis]);
    });
    return (random.normal() < 0 ? line.reverse() : line).flat();
  });
  return packStreamlines(lines);
}

const arch = (along: number): number => Math.sin(Math.PI * along);

/** The first crosses the cohort's truth in its middle. The second is in the other hemisphere. */
const SAMPLE_PATHS: Record<string, Path> = {
  left_arc: (along) => [-24 - 10 * arch(along), -72 + 108 * along, 12 + 16 * arch(along)],
  right_column: (along) => [30 + 8 * arch(along), -16 - 10 * along, -16 + 68 * along],
};

export async function writeBundleSamples(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true });
  for (const [index, [name, path]] of Object.entries(SAMPLE_PATHS).entries()) {
    const bundle = simulateBundle(path, {}, new Random(5, index));
    await writeTck(join(folder, `${name}.tck`), bundle, 'simulated by voxtract');
  }
}
