// Runs in the browser: a scene's volume or mesh in NiiVue.
import { type Niivue, NVImage, NVMesh } from '@niivue/niivue';
import { signedColours } from '../colours.js';
import type { Scene } from './scene.js';

export interface Display {
  /** @param z NaN where nothing is shown. */
  show(z: Float32Array, least: number, most: number): void;
  goTo(position: number[]): void;
}

export async function unpacked(text: string): Promise<ArrayBuffer> {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(
    new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip')),
  ).arrayBuffer();
}

const UINT8 = 2;
const FLOAT32 = 16;

function addColourMaps(viewer: Niivue): void {
  const scale = signedColours(1, 2, '');
  for (const [name, sign] of [
    ['above', 1],
    ['below', -1],
  ] as const) {
    const stops = [1, 1, 2].map((size) => scale.colourAt(sign * size));
    const [R, G, B] = [0, 1, 2].map((channel) => stops.map((stop) => stop[channel]));
    viewer.addColormap(name, { R, G, B, A: [0, 255, 255], I: [0, 1, 255] });
  }
}

export async function volumeDisplay(
  viewer: Niivue,
  { shape, affine, background }: NonNullable<Scene['volume']>,
): Promise<Display> {
  const sizes = [0, 1, 2].map((axis) =>
    Math.hypot(affine[0][axis], affine[1][axis], affine[2][axis]),
  );
  const imageOf = (data: Uint8Array | Float32Array, type: number): Promise<NVImage> => {
    const buffer = NVImage.createNiftiArray(shape, sizes, affine.flat(), type, data)
      .buffer as ArrayBuffer;
    return NVImage.loadFromUrl({ url: 'map.nii', name: 'map.nii', buffer });
  };
  const greys = new Uint8Array(await unpacked(background));
  const anatomy = await imageOf(greys, UINT8);
  const overlay = await imageOf(Float32Array.from(greys), FLOAT32);
  addColourMaps(viewer);
  overlay.colormap = 'above';
  overlay.colormapNegative = 'below';
  Object.assign(anatomy, { cal_min: 0, cal_max: 255, colorbarVisible: false });
  viewer.addVolume(anatomy);
  viewer.addVolume(overlay);
  return {
    show(z, least, most) {
      (overlay.img as Float32Array).set(z.map((value) => value || 0));
      // NiiVue hides the first step of a colour map, which must not hold a value that is to show.
      Object.assign(overlay, {
        cal_min: Math.max(1e-3, least - (most - least) / 100),
        cal_max: most,
      });
      viewer.updateGLVolume();
    },
    goTo(position) {
      viewer.scene.crosshairPos = viewer.mm2frac(position);
      viewer.drawScene();
      viewer.createOnLocationChange();
    },
  };
}

export async function meshDisplay(
  viewer: Niivue,
  given: NonNullable<Scene['mesh']>,
): Promise<Display> {
  const points = new Float32Array(await unpacked(given.vertices));
  const triangles = new Uint32Array(await unpacked(given.triangles));
  // NiiVue takes a transparent mesh for streamlines.
  const colours = new Uint8Array((4 * points.length) / 3).fill(255);
  const mesh = new NVMesh(points, triangles, 'surface', colours, 1, true, viewer.gl);
  viewer.addMesh(mesh);
  viewer.setSliceType(viewer.sliceTypeRender);
  const centre = [0, 1, 2].map(
    (axis) =>
      points.reduce((sum, mm, at) => (at % 3 === axis ? sum + mm : sum), 0) / (points.length / 3),
  );
  return {
    show(z, least, most) {
      const scale = signedColours(Math.max(least, 1e-3), most, '');
      z.forEach((value, vertex) =>
        colours.set(Number.isNaN(value) ? [215, 215, 215, 255] : scale.colourAt(value), 4 * vertex),
      );
      mesh.updateMesh(viewer.gl);
      viewer.drawScene();
    },
    goTo(position) {
      const [x, y, z] = position.map((mm, axis) => mm - centre[axis]);
      const degrees = (rise: number, run: number): number =>
        (180 * Math.atan2(rise, run)) / Math.PI;
      viewer.scene.crosshairPos = viewer.mm2frac(position);
      viewer.setRenderAzimuthElevation(degrees(-x, -y), degrees(z, Math.hypot(x, y)));
    },
  };
}
