import { Smoother } from '../../src/field/smooth.js';
import type { VoxelDomain } from '../../src/field/voxel-domain.js';
import type { Random } from '../../src/math/random.js';
import { dot, scale } from '../../src/math/vectors.js';

/** Gives a source of smooth maps with mean 0 and, averaged over the domain, variance 1. */
export function smoothNoise(
  domain: VoxelDomain,
  fwhm: number,
): (draw: () => number) => Float64Array {
  const smoother = new Smoother(domain, fwhm);
  return (draw) => {
    const values = new Float64Array(domain.size);
    for (let location = 0; location < values.length; location++) values[location] = draw();
    smoother.apply(values);
    scale(values, Math.sqrt(values.length / dot(values, values)));
    return values;
  };
}

export function normals(random: Random): () => number {
  return () => random.normal();
}
