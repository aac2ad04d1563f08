import { InputError } from '../../../../../common/errors.js';
import { counted } from '../../../../../common/wording.js';
import { describeShells, findShells, type Gradients } from '../../../../../domain/gradients.js';
import { OrthonormalBasis } from '../../../../../math/linear/orthonormal-basis.js';
import { SymmetricEigen } from '../../../../../math/linear/symmetric-eigen.js';
import { range } from '../../../../../math/vectors.js';
import { decayLink, type Link, type Quantity, S0 } from './link.js';

const QUANTITIES: Quantity[] = [
  S0,
  { key: 'tensor', description: 'diffusion tensor, mm2/s', components: 6, hasError: true },
  { key: 'fa', description: 'fractional anisotropy', hasError: true },
  { key: 'md', description: 'mean diffusivity, mm2/s', hasError: true },
  { key: 'ad', description: 'axial diffusivity, mm2/s', hasError: true },
  { key: 'rd', description: 'radial diffusivity, mm2/s', hasError: true },
  { key: 'v1', description: 'first eigenvector', components: 3 },
  { key: 'v2', description: 'second eigenvector', components: 3 },
  { key: 'v3', description: 'third eigenvector', components: 3 },
  { key: 'eigenvalues', description: 'eigenvalues, descending, mm2/s', components: 3 },
  { key: 'colour_fa', description: 'FA times the size of each part of V1', components: 3 },
  { key: 'mode', description: 'mode: -1 planar, 1 linear' },
  { key: 'ra', description: 'relative anisotropy, from 0 to 1' },
  { key: 'cl', description: 'linearity, (l1 - l2) / trace' },
  { key: 'cp', description: 'planarity, 2 (l2 - l3) / trace' },
];

/** Refuses a scheme that cannot tell a tensor's six numbers and S0 apart. */
function requireFullRank(design: number[][], { bValues }: Gradients, source: string): void {
  // Rounded copies of one direction, or b-values that only jitter, must not pass for more.
  const basis = new OrthonormalBasis();
  const adds = (column: number): boolean => {
    const distance = basis.add(Float64Array.from(design, (row) => row[column]));
    if (distance > 0 && distance < 0.02) basis.rank--;
    return distance >= 0.02;
  };
  const directions = range(6).filter((rate) => adds(rate + 1)).length;
  const shells = describeShells(findShells(bValues));
  const isOneShell = Math.min(...bValues) > 0.9 * Math.max(...bValues);
  if (directions < 6) {
    throw new InputError(
      `${source} has ${counted(directions, 'independent direction')} (${shells}), and a tensor needs 6. Check the file, or fit "link: adc" with the rician stage.`,
    );
  }
  if (isOneShell || !adds(0))
    throw new InputError(
      `${source} has ${shells}, so S0 cannot be told from diffusion. Add a volume at b = 0.`,
    );
}

/** Scalars come from the eigenvalues with negative ones set to 0. The tensor is left as fitted. */
export function tensorLink(gradients: Gradients, source: string): Link {
  const largestB = Math.max(...gradients.bValues) || 1;
  const design = gradients.directions.map(([x, y, z], index) => [
    1,
    ...[x * x, 2 * x * y, y * y, 2 * x * z, 2 * y * z, z * z].map(
      (part) => (-part * gradients.bValues[index]) / largestB,
    ),
  ]);
  requireFullRank(design, gradients, source);
  const eigen = new SymmetricEigen();
  const describe: Link['describe'] = (parameters, scale, values) => {
    values[0] = scale * Math.exp(parameters[0]);
    for (let entry = 1; entry <= 6; entry++) values[entry] = parameters[entry] / largestB;
    const { values: fitted, vectors } = eigen.solve(values, 1);
    const first = Math.max(fitted[0], 0);
    const second = Math.max(fitted[1], 0);
    const third = Math.max(fitted[2], 0);
    const trace = first + second + third;
    const md = trace / 3;
    const spread = Math.sqrt(
      (first - md) * (first - md) + (second - md) * (second - md) + (third - md) * (third - md),
    );
    const fa =
      Math.min(1, spread / Math.sqrt((first * first + second * second + third * third) / 1.5)) || 0;
    values[7] = fa;
    values[8] = md;
    values[9] = first;
    values[10] = (second + third) / 2;
    for (let entry = 0; entry < 9; entry++) values[11 + entry] = vectors[entry];
    values[20] = first;
    values[21] = second;
    values[22] = third;
    for (let axis = 0; axis < 3; axis++) values[23 + axis] = fa * Math.abs(vectors[axis]);
    const skew =
      (Math.sqrt(54) * (first - md) * (second - md) * (third - md)) / (spread * spread * spread);
    values[26] = Math.max(-1, Math.min(1, skew)) || 0;
    values[27] = (Math.sqrt(1.5) * spread) / trace || 0;
    values[28] = (first - second) / trace || 0;
    values[29] = (2 * (second - third)) / trace || 0;
    return fitted[2] >= 0;
  };
  return { ...decayLink(design), quantities: QUANTITIES, describe };
}
