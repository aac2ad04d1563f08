import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { toWorld, type Triple, voxelCount, voxelIndices } from '../../../src/domain/grid.js';
import { joinStreamlines } from '../../../src/domain/streamlines.js';
import {
  type ConnectomeArrays,
  type ConnectomeFit,
  fitConnectome,
  type FitConnectomeOptions,
  readStreamlines,
  type Streamlines,
} from '../../../src/index.js';
import { mean, argmin, range, sum } from '../../../src/math/vectors.js';
import {
  curveAt,
  meanCurve,
  resample,
  reverseCurve,
} from '../../../src/methods/tracts/shared/model/bundles/resample.js';
import { markdownTable } from '../../markdown.js';
import {
  ATLAS_DOMAIN,
  ATLAS_LABELS,
  atlasScan,
  REGIONS,
  ROUTES,
  STRAYS,
} from '../../simulator/diffusion/atlas.js';
import { scannerGrid } from '../../simulator/diffusion/diffusion.js';

export const PLANTED = {
  parcellation: { ...ATLAS_DOMAIN.grid, labels: ATLAS_LABELS },
  regions: REGIONS,
};

const triples = (values: ArrayLike<number>): Triple[] =>
  range(values.length / 3).map((at) => [values[3 * at], values[3 * at + 1], values[3 * at + 2]]);
const gap = (first: Triple, second: Triple): number =>
  Math.hypot(...first.map((mm, axis) => mm - second[axis]));

/** The mean distance from a curve's points to the nearest of another's. */
export function distanceTo(curve: ArrayLike<number>, line: readonly Triple[]): number {
  return mean(triples(curve).map((point) => Math.min(...line.map((other) => gap(point, other)))));
}

export function distancesToRoutes(skeleton: Float64Array): number[] {
  return ROUTES.map(([path]) =>
    distanceTo(
      skeleton,
      range(1001).map((at) => path(at / 1000)),
    ),
  );
}

export function plantedFit(
  subjects: number,
  options: FitConnectomeOptions,
  size = 1,
): Promise<ConnectomeFit> {
  const scans = range(2 * subjects).map((at) => ({
    subject: String(at >> 1),
    streamlines: atlasScan(at >> 1, at % 2, size),
  }));
  return fitConnectome({ ...PLANTED, scans }, { splitAbove: 0, ...options });
}

export async function plantedAtlas(): Promise<string> {
  const { tables, bundles, results } = await plantedFit(20, {}, 3);
  const rows = bundles.map(({ tract, skeleton }, at) => {
    const distances = distancesToRoutes(skeleton);
    const { from, to, fibres } = tables.bundles[at];
    return [
      tract,
      String(argmin(distances) + 1),
      String(fibres),
      Math.min(...distances).toFixed(2),
      Number(tables.pairs.find((own) => own.from === from && own.to === to)!.icc).toFixed(2),
    ];
  });
  const dropped = tables.pairs
    .filter((own) => !own.in_atlas)
    .map(({ from, to, icc }) => `${from} to ${to} (ICC ${Number(icc).toFixed(2)})`);
  return `${markdownTable(['Bundle', 'Planted route', 'Fibres', 'Distance from it (mm)', 'ICC'], rows)}\n\nThe 7 regions became ${results.regions}. Left out: ${dropped.join(', ')}. ${sum(tables.scans.map((own) => Number(own.outliers)))} streamlines were outliers, and ${40 * STRAYS} were planted.`;
}

const FOLDER = resolve('../shared/data/streamlines/dipy-minimal-bundles');
const NAMES = ['AF_L', 'CST_R', 'CC_ForcepsMajor'];

/** Equally spaced, and turned to run as the first does. */
function pointwiseMean(streamlines: Streamlines): Triple[] {
  const { curves } = resample(streamlines, 400);
  for (const at of range(curves.count)) {
    const [first, own] = [0, at].map((index) => triples(curveAt(curves, index)));
    if (
      gap(first[0], own[0]) + gap(first[399], own[399]) >
      gap(first[0], own[399]) + gap(first[399], own[0])
    )
      reverseCurve(curveAt(curves, at));
  }
  return triples(meanCurve(curves));
}

/** These bundles are not registered and have no parcellation, so each subject gets six regions around their bundles' ends. */
export async function realAtlas(
  subject: number,
): Promise<{ fit: ConnectomeFit; means: Triple[][] }> {
  const bundles = await Promise.all(
    NAMES.map((name) => readStreamlines(join(FOLDER, `sub_${subject}`, `${name}.trk`))),
  );
  const means = bundles.map(pointwiseMean);
  const grid = scannerGrid([48, 56, 56], 4);
  const ends = means.flatMap((line) => [line[0], line[399]]);
  const labels = range(voxelCount(grid)).map((voxel) => {
    const distances = ends.map((end) => gap(end, toWorld(grid, voxelIndices(grid, voxel))));
    return Math.min(...distances) < 25 ? argmin(distances) + 1 : 0;
  });
  const arrays: ConnectomeArrays = {
    scans: [{ streamlines: joinStreamlines(bundles) }],
    parcellation: { ...grid, labels },
  };
  return { means, fit: await fitConnectome(arrays, { outlierDistance: 10, pairs: 3 }) };
}

export async function atlasOfRealBundles(): Promise<string> {
  if (!existsSync(FOLDER)) return 'Skipped: it needs the real bundles.';
  const rows: string[][] = [];
  for (const subject of [1, 2, 3, 4, 5]) {
    const { fit, means } = await realAtlas(subject);
    const cells = means.map((line, at) => {
      const found = fit.tables.bundles.findIndex(
        ({ tract }) => tract === `${2 * at + 1} to ${2 * at + 2}`,
      );
      if (found < 0) return 'not found';
      const { fibres, length } = fit.tables.bundles[found];
      return `${fibres}; ${distanceTo(fit.bundles[found].skeleton, line).toFixed(1)}; ${Number(length).toFixed(0)} (${sum(line.slice(1).map((point, own) => gap(point, line[own]))).toFixed(0)})`;
    });
    rows.push([String(subject), ...cells]);
  }
  return markdownTable(['Subject', ...NAMES], rows);
}
