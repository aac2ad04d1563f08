// Draws a field's maps, on slices or on a surface.
import { toWorld, type Triple } from '../../domain/grid.js';
import type { Mesh } from '../../domain/mesh.js';
import { type Layer, onBlack, Slicer } from '../../report/brain/slices.js';
import { SurfaceViews } from '../../report/brain/surface.js';
import { boxOf, inverted, sampler, usualRange, type Volume } from '../../report/brain/volume.js';
import { type ColourScale, greys } from '../../report/colours.js';
import { type Drawing, stacked } from '../../report/drawing.js';
import { packedMesh, packedVolume } from '../../report/viewer/pack.js';
import type { Scene } from '../../report/viewer/scene.js';
import type { StoredResult } from './stored-result.js';

export interface Canvas {
  /** For captions. */
  description: string;
  /** NaN is not drawn. */
  full(values: ArrayLike<number>, colours: ColourScale, peak: Triple): Drawing;
  /** In one row, to be compared with another. */
  brief(values: ArrayLike<number>, colours: ColourScale, peak: Triple): Drawing;
  scene(): Omit<Scene, 'layers'>;
}

const STACKED_SLICES = 14;
const COLUMNS = 7;

export function surfaceCanvas(mesh: Mesh): Canvas {
  const views = new SurfaceViews(mesh);
  const draw: Canvas['full'] = (values, colours) => views.draw(values, colours);
  return { description: '', full: draw, brief: draw, scene: () => ({ mesh: packedMesh(mesh) }) };
}

async function chooseBackground(
  stored: StoredResult,
  mask: Volume,
): Promise<{ layer: Layer; name: string }> {
  const given = await stored.background();
  const [least, most] = boxOf(mask, Boolean);
  const centre = least.map((mm, axis) => (mm + most[axis]) / 2) as Triple;
  if (given && !Number.isNaN(sampler(given)(...toWorld(inverted(given), centre)))) {
    const [low, high] = usualRange(given.data, [0, 0.995]);
    return {
      layer: {
        volume: given,
        colours: greys([Math.min(0, low), high], '', [0, 235]),
        isSmooth: true,
      },
      name: 'the given background',
    };
  }
  const mean = await stored.volume('mean');
  const data = mean.data.map((value, voxel) => (mask.data[voxel] ? value : NaN));
  const [low, high] = usualRange(data);
  // Stretching a nearly level mean would show only its noise.
  const colours = greys([low > 0 ? Math.min(low, high / 2) : low, high], '', [45, 175]);
  return {
    layer: { volume: { ...mean, data }, colours, isSmooth: true },
    name: `the mean image${given ? ', as the given background lies elsewhere' : ''}`,
  };
}

export async function volumeCanvas(stored: StoredResult, mask: Volume): Promise<Canvas> {
  const { layer, name } = await chooseBackground(stored, mask);
  const slicer = new Slicer(mask, boxOf(mask, Boolean));
  const layersOf = (data: ArrayLike<number>, colours: ColourScale): Layer[] => [
    layer,
    { volume: { ...mask, data }, colours },
  ];
  return {
    description: ` The maps lie over ${name}, with the subject's left on the left. The cross marks the peak.`,
    full(values, colours, peak) {
      const layers = layersOf(values, colours);
      const planes = slicer.through(peak);
      const stack = slicer.stack(STACKED_SLICES);
      const mosaic = planes.length > 1 ? [slicer.mosaic(stack, layers, COLUMNS)] : [];
      return onBlack(stacked([slicer.row(planes, layers), ...mosaic]));
    },
    brief: (values, colours, peak) =>
      onBlack(slicer.row(slicer.through(peak), layersOf(values, colours))),
    scene: () => ({ volume: packedVolume(mask, layer) }),
  };
}
