// Turns b-values and directions, as people supply them, into a checked table.
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { InputError, type Warn } from '../common/errors.js';
import { counted } from '../common/wording.js';
import { mean } from '../math/vectors.js';
import { type Grid, signedVoxelVolume, type Triple, voxelSizes } from './grid.js';

/** The scanner's axes, or FSL's: the image's own, with the first reversed if they are right-handed. */
export type Frame = 'world' | 'fsl';

export interface Gradients {
  /** In s/mm². */
  bValues: number[];
  /** Unit vectors, or zeros where b is about 0. */
  directions: Triple[];
}

export interface Shell {
  b: number;
  volumes: number;
}

/** Up to this, a volume counts as unweighted and needs no direction. */
export const BASELINE_B = 50;
const SHELL_GAP = 80;
const LARGEST_B = 1e6;

/** Volumes whose b-values lie close together. The first shell may be the unweighted ones. */
export function findShells(bValues: readonly number[]): Shell[] {
  const shells: number[][] = [];
  for (const b of bValues.toSorted((first, second) => first - second)) {
    const previous = shells.at(-1)?.at(-1) ?? -Infinity;
    if (b - previous < SHELL_GAP && b > BASELINE_B === previous > BASELINE_B)
      shells.at(-1)!.push(b);
    else shells.push([b]);
  }
  return shells.map((bValuesInShell) => ({
    b: Math.round(mean(bValuesInShell)),
    volumes: bValuesInShell.length,
  }));
}

export function checkBValues(bValues: readonly number[], source: string, warn: Warn): void {
  const wrong = bValues.findIndex((b) => !(b >= 0 && b <= LARGEST_B));
  if (wrong >= 0) {
    throw new InputError(
      `${source}: entry ${wrong + 1} has b = ${bValues[wrong]}. Give b in s/mm², from 0 to a million.`,
    );
  }
  const largest = Math.max(...bValues);
  if (largest > 0 && largest <= 20)
    warn(
      `${source}: the largest b is ${largest}. If that is in ms/µm², diffusivities are in µm²/ms, not mm²/s.`,
    );
}

/**
 * Makes the vectors unit. If any is over 1% off, their squared lengths scale b, as in MRtrix3.
 * @param volumes The number by which the user knows each entry's volume.
 */
export function unitGradients(
  bValues: readonly number[],
  vectors: readonly number[][],
  volumes: readonly number[],
  source: string,
  warn: Warn,
): Gradients {
  const baseline = Math.min(BASELINE_B, Math.max(...bValues) / 4);
  const lengths = vectors.map((vector, index) => {
    const length = Math.hypot(...vector);
    if (length > 1e-6 || bValues[index] <= baseline) return length > 1e-6 ? length : 0;
    throw new InputError(
      `${source}: volume ${volumes[index]} (counting from 0) has b = ${bValues[index]} but no direction. If it is a trace image that the scanner derived, leave it out with "exclude-volumes".`,
    );
  });
  const weighted = lengths.filter((_, index) => bValues[index] > baseline);
  const shortest = Math.min(...weighted);
  const longest = Math.max(...weighted);
  if (longest > 2)
    throw new InputError(
      `${source} has a direction of length ${longest.toPrecision(3)}. Give unit vectors.`,
    );
  const scalesB = shortest < 0.99 || longest > 1.01;
  if (scalesB) {
    warn(
      `${source}: the directions have lengths from ${shortest.toPrecision(3)} to ${longest.toPrecision(3)}, so each b is multiplied by the squared length. If b is already right, make them unit vectors.`,
    );
  }
  return {
    bValues: bValues.map((b, index) => (scalesB ? b * lengths[index] ** 2 : b)),
    directions: vectors.map(
      (vector, index) =>
        vector.map((part) => (lengths[index] > 0 ? part / lengths[index] : 0)) as Triple,
    ),
  };
}

/** The rotation, or reflection, nearest to the grid's axes. Shear would bend directions. */
function fslToWorld(grid: Grid): Matrix {
  const sizes = voxelSizes(grid);
  if (signedVoxelVolume(grid) > 0) sizes[0] *= -1;
  const axes = grid.affine.slice(0, 3).map((row) => sizes.map((size, axis) => row[axis] / size));
  const { leftSingularVectors, rightSingularVectors } = new SingularValueDecomposition(axes);
  return leftSingularVectors.mmul(rightSingularVectors.transpose());
}

export function inFrame(
  { bValues, directions }: Gradients,
  from: Frame,
  to: Frame,
  grid: Grid,
): Gradients {
  if (from === to) return { bValues, directions };
  const turn = to === 'world' ? fslToWorld(grid).transpose() : fslToWorld(grid);
  return { bValues, directions: new Matrix(directions).mmul(turn).to2DArray() as Triple[] };
}

export function describeShells(shells: readonly Shell[]): string {
  const volumes = shells.reduce((sum, shell) => sum + shell.volumes, 0);
  if (shells.length > 8)
    return `${counted(volumes, 'volume')} in ${shells.length} shells, from b = ${shells[0].b} to ${shells.at(-1)!.b}`;
  return shells.map(({ b, volumes }) => `${counted(volumes, 'volume')} at b = ${b}`).join(', ');
}
