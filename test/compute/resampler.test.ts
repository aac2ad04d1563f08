// One suite holds the resampling kernels of every device to the float64 reference.
import { expect, test } from 'vitest';
import { VoxelDomain } from '../../src/domain/voxel-domain.js';
import { OrthonormalBasis } from '../../src/math/linear/orthonormal-basis.js';
import { zFromF, zFromT } from '../../src/math/probability/distributions.js';
import { range } from '../../src/math/vectors.js';
import { Shuffler } from '../../src/stats/resampling/shuffler.js';
import { holdings, onEveryDevice } from '../support/devices.js';
import { diagonal } from '../support/files.js';
import { expectClose, noiseImages } from '../support/numbers.js';
import {
  floodClusters,
  referenceTest,
  referenceTfce,
  residualsOf,
} from '../support/reference-glm.js';

const OBSERVATIONS = 15;
const domain = VoxelDomain.masked({ shape: [5, 3, 3], affine: diagonal(1) });
const neighbours = domain.neighbours(6);
const shuffler = new Shuffler({ kind: 'both' }, range(OBSERVATIONS), 100, 1);
const shuffles = range(5).map((index) => shuffler.at(index));
const REDUCTIONS = [
  { kind: 'peak' },
  { kind: 'tfce', neighbours, heightPower: 2, extentPower: 0.5 },
  { kind: 'tfce', neighbours, heightPower: 1.5, extentPower: 1 },
  { kind: 'cluster-size', neighbours, threshold: 0.7 },
  { kind: 'cluster-mass', neighbours, threshold: 0.7 },
];

function build({
  tested = 1,
  heights = 'z',
  twoSided = false,
  gaps = false,
  image = false,
  groups = undefined,
}) {
  const columns = [
    new Float64Array(OBSERVATIONS).fill(1),
    ...noiseImages(1 + tested, OBSERVATIONS, 2),
  ];
  const covariate = noiseImages(domain.size, OBSERVATIONS, 3);
  const designAt = (location) =>
    range(OBSERVATIONS).map((row) =>
      columns.map(
        (values, column) => values[row] * (image && column === 1 ? covariate[location][row] : 1),
      ),
    );
  const residuals = noiseImages(domain.size, OBSERVATIONS, 4).map((values, location) => {
    if (gaps) values[location % OBSERVATIONS] = values[(3 * location) % OBSERVATIONS] = NaN;
    const own = residualsOf(
      designAt(location).map((row) => row.slice(0, 2)),
      values,
    );
    const length = Math.hypot(...own.map((value) => value || 0));
    return Float64Array.from(own, (value) => value / length);
  });
  // Location 7 is in no part.
  const shared = {
    locations: Int32Array.from(range(domain.size).filter((at) => at !== 7)),
    residuals: (at) => residuals[at],
  };
  const regressors = columns.map((values, column) =>
    image && column === 1
      ? { fixed: values.map(() => 0), multipliers: [values] }
      : { fixed: values, multipliers: image ? [undefined] : [] },
  );
  const part =
    gaps || image || groups
      ? {
          ...shared,
          kind: 'varying',
          regressors,
          images: image ? [(at) => covariate[at]] : [],
          complete: !gaps,
          varianceGroups: groups,
        }
      : {
          ...shared,
          kind: 'fixed',
          basis: OrthonormalBasis.of(columns).vectors,
          df: OBSERVATIONS - columns.length,
        };
  const statistic = tested === 1 ? 't' : 'F';
  const expected = shuffles.map(({ order, signs }) =>
    residuals.map((values, location) => {
      if (location === 7) return NaN;
      const { stat, df } = referenceTest(
        designAt(location),
        values.map((_, row) => signs[row] * values[order[row]]),
        tested,
        groups,
      );
      return heights === 't' ? stat : tested === 1 ? zFromT(stat, df) : zFromF(stat, tested, df);
    }),
  );
  return {
    model: {
      observations: OBSERVATIONS,
      size: domain.size,
      parts: [part],
      tested,
      statistic,
      heights,
      twoSided,
    },
    expected,
  };
}

function reduce(reduction, heights) {
  if (reduction.kind === 'peak')
    return Math.max(...heights.filter((height) => !Number.isNaN(height)));
  if (reduction.kind === 'tfce')
    return Math.max(
      ...referenceTfce(heights, neighbours, reduction.heightPower, reduction.extentPower),
    );
  const weight = (at) => (reduction.kind === 'cluster-size' ? 1 : heights[at]);
  return Math.max(
    0,
    ...floodClusters(heights, neighbours, reduction.threshold).map((members) =>
      members.reduce((sum, at) => sum + weight(at), 0),
    ),
  );
}

const thirds = range(OBSERVATIONS).map((row) => row % 3);
const CASES = {
  t: { heights: 't' },
  'z of t, both tails': { twoSided: true },
  F: { tested: 3 },
  'missing values': { gaps: true, twoSided: true },
  'an image covariate': { image: true, heights: 't' },
  'variance groups': { groups: thirds },
  'F with all three': {
    tested: 2,
    gaps: true,
    image: true,
    groups: thirds.map((group) => group % 2),
  },
};

onEveryDevice((device) => {
  test.each(Object.entries(CASES))(
    'maps and maxima equal the reference: %s',
    async (_, settings) => {
      const { model, expected } = build(settings);
      const before = holdings(device());
      for (const reductions of [REDUCTIONS, REDUCTIONS.slice(0, 1)]) {
        const resampler = await device().resampler(model, reductions);
        const maps = [];
        const visit =
          reductions.length > 1 ? (heights, shuffle) => (maps[shuffle] = [...heights]) : undefined;
        const maxima = await resampler.maxima(shuffles, visit);
        resampler.dispose();
        maps.forEach((map, shuffle) => expectClose(map, expected[shuffle], 3e-4));
        expect(maps).toHaveLength(visit ? shuffles.length : 0);
        reductions.forEach((reduction, index) => {
          const sides = (map) => (model.twoSided ? [map, map.map((height) => -height)] : [map]);
          expectClose(
            maxima[index],
            expected.map((map) => Math.max(...sides(map).map((side) => reduce(reduction, side)))),
            3e-4,
          );
        });
      }
      expect(holdings(device())).toEqual(before);
    },
  );
});
