import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { packStreamlines, streamlineCount } from '../../../src/domain/streamlines.js';
import { connectome, fitConnectome, readStreamlines, readTable } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { argmin, range, sum } from '../../../src/math/vectors.js';
import {
  distanceIntraclass,
  intraclass,
} from '../../../src/methods/tracts/connectome/model/reliability.js';
import {
  ATLAS_DOMAIN,
  atlasScan,
  ROUTES,
  STRAYS,
} from '../../../validation/simulator/diffusion/atlas.js';
import { simulateBundle } from '../../../validation/simulator/diffusion/bundles.js';
import { mapOver } from '../../../validation/simulator/diffusion/phantom.js';
import { sphere } from '../../../validation/simulator/sphere.js';
import {
  distancesToRoutes,
  distanceTo,
  PLANTED,
  plantedFit,
  realAtlas,
} from '../../../validation/studies/tracts/connectome.js';
import { outputPath, sample, scratch } from '../../support/files.js';
import { expectClose } from '../../support/numbers.js';
import { hasMrtrix, hasRealData } from '../../support/requirements.js';

const FILES = {
  streamlines: sample('connectome/sub-01_ses-1.tck'),
  parcellation: sample('connectome/parcellation.nii.gz'),
  report: false,
};

it('recovers the planted merge, split, strays, unreliable pair and routes', async () => {
  const { tables, bundles, results } = await plantedFit(6, { fibres: 150, nodes: 20 });
  expect([results.regions, tables.regions[6].merged_into]).toEqual([6, 'left front']);
  const distances = bundles.map(({ skeleton }) => distancesToRoutes(skeleton));
  expect(distances.map(argmin).sort()).toEqual([0, 1, 2, 4, 5]);
  expect(Math.max(...distances.map((own) => Math.min(...own)))).toBeLessThan(0.6);
  // The strays pass tens of mm from their bundle, whose SD is 1.2 mm, so every scan's count is exact.
  expect(tables.scans.map(({ outliers }) => outliers)).toEqual(range(12).map(() => STRAYS));
});

/** The heights of ten nodes that lie equally far apart along a route. */
function heightsAlong(route) {
  const points = range(10_001).map((step) => route(step / 10_000));
  const lengths = [0];
  for (const [at, point] of points.slice(1).entries())
    lengths.push(lengths[at] + Math.hypot(...point.map((mm, axis) => mm - points[at][axis])));
  return range(10).map(
    (node) => points[lengths.findIndex((length) => length >= (node / 9) * lengths.at(-1))][2],
  );
}

it('profiles read the map at the skeleton, and identical scans are wholly reliable', async () => {
  const height = mapOver(ATLAS_DOMAIN, ([, , z]) => z);
  const scans = range(10).map((at) => ({
    subject: String(at >> 1),
    streamlines: atlasScan(at >> 1, 0),
    maps: { height: { ...ATLAS_DOMAIN.grid, data: height.map((z) => z + (at >> 1)) } },
  }));
  const { tables, bundles, results } = await fitConnectome(
    { ...PLANTED, scans },
    // Unsplit, the pair's two routes would share one skeleton that follows neither.
    { pairs: 1, splitAbove: 0, fibres: 100, nodes: 10, bandwidth: 1e6, varianceShare: 1 },
  );
  const [{ skeleton, axes }] = bundles;
  const fibres = axes[2].scores.length;
  const profile = tables.profiles.slice(0, 10).map((row) => Number(row.height));
  expectClose(profile, axes[2].mean, 1e-4);
  // The pair that is kept joins top and stem, by two mirrored routes of the same heights.
  const planted = heightsAlong(ROUTES[4][0]);
  // Three standard errors in mm: fibres scatter by 1.2 mm, and identical scans may give each twice.
  const tolerance = (3 * 1.2) / Math.sqrt(fibres / 2);
  const skeletonHeights = range(10).map((node) => skeleton[3 * node + 2]);
  for (const heights of [profile, skeletonHeights])
    expectClose(
      heights.map((millimetres, node) => millimetres - planted[node]),
      planted.map(() => 0),
      tolerance,
    );
  expectClose(
    [results.dicc_counts, tables.pairs[0].icc, tables.bundles[0].dicc_height],
    [1, 1, 1],
    1e-9,
  );
  expectClose(
    [sum(axes[2].scores.map((own) => sum(own.map((score) => score ** 2)))) / fibres],
    [sum(axes[2].variances)],
    1e-6,
  );
});

it('both reliabilities are the share of variance between subjects', () => {
  const random = new Random(1);
  const pairs = range(4000)
    .map(() => 2 * random.normal())
    .map((level): [number, number] => [level + random.normal(), level + random.normal()]);
  expectClose(
    [
      intraclass(pairs),
      distanceIntraclass(
        [pairs.flat()],
        pairs.map((_, at) => [2 * at, 2 * at + 1]),
      ),
    ],
    [0.8, 0.8],
    0.02,
  );
});

it('labels on a surface take the ends that are near them', async () => {
  const surface = sphere(3, 40);
  const labels = range(surface.vertices.length / 3).map((at) =>
    Math.abs(surface.vertices[3 * at]) < 20 ? 0 : surface.vertices[3 * at] < 0 ? 4 : 9,
  );
  const across = simulateBundle(
    (along) => [80 * along - 40, 0, 10 * Math.sin(Math.PI * along)],
    { spread: 0.5 },
    new Random(1),
  );
  const others = packStreamlines([
    [0, 0, 0, 0, 20, 0, 0, 40, 0],
    [40, 0, 0, 30, 0, 0, 40, 1, 0],
    [40, 0, 0, -40, 0, 0],
    [NaN, 0, 0, 1, 1, 1, 2, 2, 2],
  ]);
  const { tables } = await fitConnectome(
    {
      parcellation: { surface, labels },
      scans: [{ streamlines: across }, { streamlines: others }],
    },
    { reach: 5, pairs: 0 },
  );
  expect(tables.counts).toEqual([{ scan: '1', from: '4', to: '9', count: 40 }]);
  expect(tables.scans[1]).toMatchObject({ unassigned: 1, within_region: 1, wrong_length: 2 });
});

it.runIf(hasMrtrix())("the counts are tck2connectome's", async () => {
  const output = scratch();
  await connectome({ ...FILES, output, outlierDistance: 0, reach: 4, pairs: 2 });
  execFileSync(
    'tck2connectome',
    [FILES.streamlines, FILES.parcellation, 'theirs.csv', '-zero_diagonal', '-quiet'],
    { cwd: output },
  );
  const theirs = readFileSync(join(output, 'theirs.csv'), 'utf8')
    .split('\n')
    .filter((line) => /^\d/.test(line))
    .map((line) => line.split(/[ ,]/).map(Number));
  const { rows } = await readTable(outputPath(output, 'counts'));
  expect(rows.map(({ cells }) => Number(cells[3]))).toEqual(
    rows.map(({ cells }) => theirs[Number(cells[1]) - 1][Number(cells[2]) - 1]),
  );
  expect(streamlineCount(await readStreamlines(outputPath(output, 'skeletons')))).toBe(2);
});

it.runIf(hasRealData())("real bundles' skeletons lie along their pointwise means", async () => {
  const { fit, means } = await realAtlas(4);
  expect(
    fit.bundles.map(
      ({ skeleton }) => Math.min(...means.map((line) => distanceTo(skeleton, line))) < 2,
    ),
  ).toEqual([true, true, true]);
});

it.each([
  [{ parcellation: sample('connectome/sub-01_ses-1_FA.nii.gz') }, /is no parcellation/],
  [{ parcellation: sample('cohort/mask.nii.gz') }, /has 1 labels/],
  [{ table: sample('connectome/scans.tsv') }, /one file of its own/],
  [{ minLength: 240 }, /No streamline that is kept/],
])('%j is refused', (options, message) =>
  expect(connectome({ ...FILES, output: scratch(), ...options })).rejects.toThrow(message),
);
