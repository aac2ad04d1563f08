// A mesh seen from four sides, by a depth buffer.
import type { Mesh } from '../../domain/mesh.js';
import type { ColourScale } from '../colours.js';
import { beside, type Drawing, FULL_WIDTH, label } from '../drawing.js';
import { markup } from '../markup.js';
import { Raster } from '../raster.js';
import { AXES } from './volume.js';

type Direction = [axis: number, sign: number];

/** The directions to the right, upwards and towards the eye; and the letters at the left and right. */
const VIEWS: [caption: string, right: Direction, up: Direction, near: Direction, ends: string][] = [
  ['From the left', [1, -1], [2, 1], [0, -1], 'AP'],
  ['From the right', [1, 1], [2, 1], [0, 1], 'PA'],
  ['From above', [0, 1], [1, 1], [2, 1], 'LR'],
  ['From below', [0, -1], [1, 1], [2, -1], 'RL'],
];
const SIDE = FULL_WIDTH / VIEWS.length;
const DENSITY = 2;
const CORTEX = 225;
const PIXELS = SIDE * DENSITY;

interface Sight {
  /** For each pixel: the nearest vertex or -1, and how brightly the surface is lit. */
  vertices: Int32Array;
  light: Float32Array;
}

/** Without their signs, so that the triangles may wind either way. */
function vertexNormals({ vertices, triangles }: Mesh): Float32Array {
  const normals = new Float32Array(vertices.length);
  for (let at = 0; at < triangles.length; at += 3) {
    const a = 3 * triangles[at];
    const b = 3 * triangles[at + 1];
    const c = 3 * triangles[at + 2];
    for (let axis = 0; axis < 3; axis++) {
      const next = (axis + 1) % 3;
      const last = (axis + 2) % 3;
      const product = Math.abs(
        (vertices[b + next] - vertices[a + next]) * (vertices[c + last] - vertices[a + last]) -
          (vertices[b + last] - vertices[a + last]) * (vertices[c + next] - vertices[a + next]),
      );
      normals[a + axis] += product;
      normals[b + axis] += product;
      normals[c + axis] += product;
    }
  }
  return normals;
}

/** @param x,y In pixels. @param facing How squarely each vertex faces the eye. */
function rasterise(triangles: Mesh['triangles'], [x, y, depth, facing]: Float32Array[]): Sight {
  const vertices = new Int32Array(PIXELS * PIXELS).fill(-1);
  const light = new Float32Array(vertices.length);
  const nearest = new Float32Array(vertices.length).fill(-Infinity);
  for (let at = 0; at < triangles.length; at += 3) {
    const a = triangles[at];
    const b = triangles[at + 1];
    const c = triangles[at + 2];
    const area = (x[b] - x[a]) * (y[c] - y[a]) - (x[c] - x[a]) * (y[b] - y[a]);
    for (let row = Math.ceil(Math.min(y[a], y[b], y[c])); row <= Math.max(y[a], y[b], y[c]); row++)
      for (
        let column = Math.ceil(Math.min(x[a], x[b], x[c]));
        column <= Math.max(x[a], x[b], x[c]);
        column++
      ) {
        const ofA = ((x[b] - column) * (y[c] - row) - (x[c] - column) * (y[b] - row)) / area;
        const ofB = ((x[c] - column) * (y[a] - row) - (x[a] - column) * (y[c] - row)) / area;
        const ofC = 1 - ofA - ofB;
        const pixel = row * PIXELS + column;
        const pixelDepth = ofA * depth[a] + ofB * depth[b] + ofC * depth[c];
        if (!(Math.min(ofA, ofB, ofC) > -1e-6 && pixelDepth > nearest[pixel])) continue;
        nearest[pixel] = pixelDepth;
        vertices[pixel] = ofA > ofB && ofA > ofC ? a : ofB > ofC ? b : c;
        light[pixel] = 0.35 + 0.65 * (ofA * facing[a] + ofB * facing[b] + ofC * facing[c]);
      }
  }
  return { vertices, light };
}

export class SurfaceViews {
  private readonly sights: Sight[];

  constructor(mesh: Mesh) {
    const along = (values: ArrayLike<number>): Float32Array[] =>
      AXES.map((axis) =>
        new Float32Array(values.length / 3).map((_, vertex) => values[3 * vertex + axis]),
      );
    const points = along(mesh.vertices);
    const normals = along(vertexNormals(mesh));
    const [least, most] = [Math.min, Math.max].map((pick) =>
      points.map((coordinate) => coordinate.reduce((first, second) => pick(first, second))),
    );
    const zoom = (0.88 * PIXELS) / Math.max(...AXES.map((axis) => most[axis] - least[axis]));
    const project = ([axis, sign]: Direction, flip = 1): Float32Array =>
      points[axis].map(
        (mm) => PIXELS / 2 + flip * sign * zoom * (mm - (least[axis] + most[axis]) / 2),
      );
    this.sights = VIEWS.map(([, right, up, near]) => {
      const facing = normals[near[0]].map(
        (component, at) =>
          component / Math.hypot(normals[0][at], normals[1][at], normals[2][at]) || 0,
      );
      return rasterise(mesh.triangles, [project(right), project(up, -1), project(near), facing]);
    });
  }

  /** @param values One for each vertex. NaN shows the bare surface. */
  draw(values: ArrayLike<number>, colours: ColourScale): Drawing {
    const views = this.sights.map(({ vertices, light }, view) => {
      const raster = new Raster({ width: SIDE, height: SIDE }, CORTEX, DENSITY);
      const paint = raster.painter(colours);
      const { pixels } = raster;
      vertices.forEach((vertex, pixel) => {
        if (vertex >= 0) paint(pixel, values[vertex]);
        for (let at = 3 * pixel; at < 3 * pixel + 3; at++)
          pixels[at] = vertex < 0 ? 255 : pixels[at] * light[pixel];
      });
      const [caption, , , , [left, right]] = VIEWS[view];
      const labels = [
        label(left, 16, 22),
        label(right, SIDE - 16, 22),
        label(caption, SIDE / 2, SIDE + 10),
      ];
      return { width: SIDE, height: SIDE + 16, body: markup`${raster.toDrawing().body}${labels}` };
    });
    return beside(views);
  }
}
