import { gzipSync } from 'node:zlib';
import type { Grid } from '../../domain/grid.js';
import type { Mesh } from '../../domain/mesh.js';
import type { Layer } from '../brain/slices.js';
import { resampled } from '../brain/volume.js';
import { type Scene, Z_STEP } from './scene.js';

export function packed(values: Uint8Array | Int16Array | Uint32Array | Float32Array): string {
  return gzipSync(values, { level: 3 }).toString('base64');
}

export function packedZ(z: ArrayLike<number>): string {
  const steps = new Int16Array(z.length);
  for (let at = 0; at < z.length; at++)
    steps[at] = Math.max(-32767, Math.min(32767, Math.round(z[at] / Z_STEP)));
  return packed(steps);
}

export function packedMesh({ vertices, triangles }: Mesh): Scene['mesh'] {
  return {
    vertices: packed(Float32Array.from(vertices)),
    triangles: packed(Uint32Array.from(triangles)),
  };
}

/** @param background Of greys. */
export function packedVolume({ shape, affine }: Grid, { volume, colours }: Layer): Scene['volume'] {
  const values = resampled(volume, { shape, affine });
  const [least, most] = colours.domain;
  const [darkest, lightest] = colours.domain.map((end) => colours.colourAt(end)[0]);
  const greys = new Uint8Array(values.length);
  for (let at = 0; at < values.length; at++)
    greys[at] =
      darkest +
      (lightest - darkest) * Math.max(0, Math.min(1, (values[at] - least) / (most - least)));
  return { shape, affine, background: packed(greys) };
}
