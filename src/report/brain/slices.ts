// Cuts through volumes. The subject's left is on the left.
import { shortNumber } from '../../common/wording.js';
import { type Grid, toWorld, type Triple, voxelSizes } from '../../domain/grid.js';
import { range, sum } from '../../math/vectors.js';
import type { ColourScale } from '../colours.js';
import {
  beside,
  type Drawing,
  FULL_WIDTH,
  inGroups,
  label,
  moved,
  shortened,
  stacked,
} from '../drawing.js';
import { markup } from '../markup.js';
import { Raster } from '../raster.js';
import { AXES, type Box, inverted, sampler, type Volume } from './volume.js';

export interface Layer {
  volume: Volume;
  colours: ColourScale;
  /** For anatomy. Statistics keep their voxels' edges. */
  isSmooth?: boolean;
  /** Paints only red, green or blue. */
  channel?: number;
}

export interface Cut {
  axis: number;
  /** In mm. */
  at: number;
  /** By default, that coordinate. */
  caption?: string;
  /** A point to mark at the edges. */
  marked?: Triple;
}

/** For a cut across each axis, the axes that run to the right and upwards. */
const PLANES = [
  [1, 2],
  [0, 2],
  [0, 1],
];
const DENSITY = 1.5;
const CAPTION_HEIGHT = 20;
const TALLEST = 300;
const PALE = '#e8e8e8';

/** Draws cuts of one part of space. */
export class Slicer {
  private readonly box: Box;
  private readonly toVoxels: Grid;

  /** @param centres Around the centres of the voxels to show. */
  constructor(
    private readonly grid: Grid,
    private readonly centres: Box,
  ) {
    const margin =
      Math.max(...voxelSizes(grid)) / 2 +
      0.05 * Math.max(...AXES.map((axis) => centres[1][axis] - centres[0][axis]));
    this.box = centres.map((corner, end) =>
      corner.map((mm) => mm + (end ? margin : -margin)),
    ) as Box;
    this.toVoxels = inverted(grid);
  }

  /** Three planes through a point; or the one plane of a single slice. */
  through(point: Triple): Cut[] {
    const flat = AXES.filter((axis) => this.isFlat(axis)).slice(-1);
    return (flat.length > 0 ? flat : AXES).map((axis) => ({
      axis,
      at: point[axis],
      marked: point,
    }));
  }

  central(): Cut[] {
    const [least, most] = this.centres;
    return this.through(this.snapped(AXES.map((axis) => (least[axis] + most[axis]) / 2))).map(
      ({ axis, at }) => ({ axis, at }),
    );
  }

  /** Evenly spaced axial cuts through voxel centres. */
  stack(count: number): Cut[] {
    const within = this.centres;
    const axis = AXES.findLast((axis) => this.isFlat(axis)) ?? 2;
    const places = range(count).map((step) => {
      const point = AXES.map(
        (along) =>
          within[0][along] +
          (within[1][along] - within[0][along]) * (along === axis ? (step + 0.5) / count : 0.5),
      );
      return Number(this.snapped(point)[axis].toFixed(3));
    });
    return [...new Set(places)].map((at) => ({ axis, at }));
  }

  /** Side by side at one scale, on black. @param room How many tiles the width is shared among. */
  row(cuts: readonly Cut[], layers: readonly Layer[], room = cuts.length): Drawing {
    const [widths, heights] = [0, 1].map((side) =>
      cuts.map(({ axis }) => this.extent(PLANES[axis][side])),
    );
    const zoom = Math.min(
      ((FULL_WIDTH / sum(widths)) * cuts.length) / room,
      TALLEST / Math.max(...heights),
    );
    return beside(
      cuts.map((cut, at) =>
        this.tile(cut, layers, zoom, zoom * Math.max(...heights), cut.axis !== cuts[at - 1]?.axis),
      ),
    );
  }

  mosaic(cuts: readonly Cut[], layers: readonly Layer[], columns: number): Drawing {
    const room = Math.min(columns, cuts.length);
    return stacked(inGroups(cuts, columns).map((rowCuts) => this.row(rowCuts, layers, room)));
  }

  private snapped(point: number[]): Triple {
    return toWorld(this.grid, toWorld(this.toVoxels, point as Triple).map(Math.round) as Triple);
  }

  private isFlat(axis: number): boolean {
    return this.centres[1][axis] - this.centres[0][axis] < 1e-3;
  }

  private extent(axis: number): number {
    return this.box[1][axis] - this.box[0][axis];
  }

  /** @param zoom Pixels to a millimetre. */
  private tile(
    { axis, at, caption, marked }: Cut,
    layers: readonly Layer[],
    zoom: number,
    tallest: number,
    hasSides: boolean,
  ): Drawing {
    const [across, up] = PLANES[axis];
    const [least, most] = this.box;
    const width = zoom * this.extent(across);
    const height = zoom * this.extent(up);
    const raster = new Raster({ width, height }, 0, DENSITY);
    const pointAt = (column: number, row: number): Triple => {
      const point: Triple = [at, at, at];
      point[across] = least[across] + ((column + 0.5) * this.extent(across)) / raster.width;
      point[up] = most[up] - ((row + 0.5) * this.extent(up)) / raster.height;
      return point;
    };
    for (const { volume, colours, isSmooth, channel } of layers) {
      const read = sampler(volume, isSmooth);
      const paint = raster.painter(colours, channel);
      const toVoxels = inverted(volume);
      const [start, next] = [0, 1].map((column) => toWorld(toVoxels, pointAt(column, 0)));
      const [di, dj, dk] = AXES.map((axis) => next[axis] - start[axis]);
      for (let row = 0; row < raster.height; row++) {
        const [i, j, k] = toWorld(toVoxels, pointAt(0, row));
        for (let column = 0; column < raster.width; column++)
          paint(
            row * raster.width + column,
            read(i + column * di, j + column * dj, k + column * dk),
          );
      }
    }

    const top = (tallest - height) / 2;
    const [x, y] = marked
      ? [zoom * (marked[across] - least[across]), top + zoom * (most[up] - marked[up])]
      : [0, 0];
    const cross =
      marked &&
      markup`<path d="M${x},${top}V${y - 7}M${x},${y + 7}V${top + height}M0,${y}H${x - 7}M${x + 7},${y}H${width}" stroke="white" stroke-opacity="0.55" stroke-width="0.7" fill="none"/>`;
    const [left, right] = axis === 0 ? 'PA' : 'LR';
    const text = shortened(
      caption ?? `${'xyz'[axis]} = ${shortNumber(Number(at.toFixed(1)), 4)} mm`,
      width,
    );
    const body = [
      moved(raster.toDrawing(), 0, top),
      cross,
      hasSides && [
        label(left, 14, 16, { fill: PALE }),
        label(right, width - 14, 16, { fill: PALE }),
      ],
      label(text, width / 2, tallest + 13, { fill: PALE }),
    ];
    return { width, height: tallest + (text ? CAPTION_HEIGHT : 0), body: markup`${body}` };
  }
}

export function onBlack({ width, height, body }: Drawing): Drawing {
  return {
    width,
    height,
    body: markup`<rect width="${width}" height="${height}" fill="black"/>${body}`,
  };
}
