import type { Domain } from '../../src/domain/domain.js';
import type { Random } from '../../src/math/probability/random.js';
import { dot, scale } from '../../src/math/vectors.js';

/** Gives a source of smooth maps with mean 0 and, averaged over the domain, variance 1. */
export function smoothNoise(domain: Domain, fwhm: number): (draw: () => number) => Float64Array {
  const smooth = domain.smoother(fwhm);
  return (draw) => {
    const values = new Float64Array(domain.size);
    for (let location = 0; location < values.length; location++) values[location] = draw();
    smooth(values);
    scale(values, Math.sqrt(values.length / dot(values, values)));
    return values;
  };
}

export function normals(random: Random): () => number {
  return () => random.normal();
}
