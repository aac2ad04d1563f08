import { expect, test } from 'vitest';
import { VoxelDomain } from '../../../src/domain/voxel-domain.js';
import { fitGlm } from '../../../src/index.js';
import { range } from '../../../src/math/vectors.js';
import { diagonal } from '../../support/files.js';
import { expectClose, noiseImages } from '../../support/numbers.js';
import { referenceTest, referenceTfce, residualsOf } from '../../support/reference-glm.js';

const orderings = (items) =>
  items.length < 2
    ? [items]
    : items.flatMap((item, at) => orderings(items.toSpliced(at, 1)).map((rest) => [item, ...rest]));
const signings = (count) =>
  range(2 ** count).map((bits) => range(count).map((row) => 1 - 2 * ((bits >> row) & 1)));
const shareReaching = (values, score) =>
  values.filter((value) => value >= score * (1 - Math.sign(score) * 1e-9)).length / values.length;

/** Every Freedman-Lane map of t for the design's last column. The first is the observed one. */
function everyMap(design, images, shuffles) {
  const nuisance = design.map((row) => row.slice(0, -1));
  const residuals = range(images[0].length).map((voxel) =>
    residualsOf(
      nuisance,
      images.map((row) => row[voxel]),
    ),
  );
  return shuffles.map((shuffle) =>
    residuals.map((values) => referenceTest(design, shuffle(values), 1).stat),
  );
}

test.each(['greater', 'less', 'both'] as const)(
  'all 720 permutations with a nuisance equal brute force: %s',
  async (tail) => {
    const [age, score] = noiseImages(2, 6, 2);
    const images = noiseImages(6, 5).map((row, at) =>
      row.map((value, voxel) => value + 3 * age[at] + (voxel - 2) * score[at]),
    );
    const maps = everyMap(
      range(6).map((row) => [1, age[row], score[row]]),
      images,
      orderings(range(6)).map((order) => (values) => order.map((row) => values[row])),
    );
    const [result] = (
      await fitGlm(
        { images, covariates: { age, score } },
        {
          formula: '~ age + score',
          contrasts: { score: 'score' },
          tail,
          heights: 't',
          correction: ['fwe', 'tfce'],
          pValues: 'resampled',
        },
      )
    ).contrasts;
    expect(result.resampling).toMatchObject({ shuffle: 'permute', count: 720, exhaustive: true });
    const neighbours = VoxelDomain.masked({ shape: [5, 1, 1], affine: diagonal(1) }).neighbours(6);
    const signs = { greater: [1], less: [-1], both: [1, -1] }[tail];
    const scored = (score) =>
      maps.map((map) =>
        range(5).map((voxel) =>
          Math.max(...signs.map((sign) => score(map.map((t) => sign * t))[voxel])),
        ),
      );
    const corrected = (all) =>
      all[0].map((score) =>
        shareReaching(
          all.map((map) => Math.max(...map)),
          score,
        ),
      );
    const heights = scored((map) => map);
    expectClose(result.corrected.fwe.p, corrected(heights), 1e-12);
    expectClose(
      result.corrected.tfce.p,
      corrected(scored((map) => referenceTfce(map, neighbours, 2, 0.5))),
      1e-12,
    );
    expectClose(
      result.p,
      range(5).map((voxel) =>
        shareReaching(
          heights.map((map) => map[voxel]),
          heights[0][voxel],
        ),
      ),
      1e-12,
    );
  },
);

test('sign flips of whole-number data with a gap equal brute force, ties included', async () => {
  const images = [
    [1, 2, -1],
    [2, 2, 1],
    [1, -2, 1],
    [3, NaN, 2],
    [-1, 1, 2],
    [2, 3, -2],
    [1, 1, 1],
  ];
  const maps = everyMap(
    images.map(() => [1]),
    images,
    signings(7).map((signs) => (values) => values.map((value, row) => signs[row] * value)),
  );
  const [result] = (await fitGlm({ images }, { heights: 't' })).contrasts;
  expect(result.resampling).toMatchObject({ shuffle: 'flip', count: 128, exhaustive: true });
  expectClose(
    result.corrected.fwe.p,
    maps[0].map((t) =>
      shareReaching(
        maps.map((map) => Math.max(...map.map(Math.abs))),
        Math.abs(t),
      ),
    ),
    1e-12,
  );
});

test('a paired design within blocks is the sign-flip test of the differences', async () => {
  const images = noiseImages(16, 6).map((row, at) =>
    row.map((value) => value + (at % 2) + 10 * (at >> 1)),
  );
  const covariates = {
    person: range(16).map((row) => `p${row >> 1}`),
    visit: range(16).map((row) => row % 2),
  };
  const [paired] = (
    await fitGlm({ images, covariates }, { formula: '~ visit + person', blocks: 'person' })
  ).contrasts;
  const differences = range(8).map((pair) =>
    images[2 * pair + 1].map((value, voxel) => value - images[2 * pair][voxel]),
  );
  const [flipped] = (await fitGlm({ images: differences })).contrasts;
  expectClose(paired.stat, flipped.stat, 1e-10);
  expect(paired.corrected.fwe.p).toEqual(flipped.corrected.fwe.p);
});

test('an effect between blocks moves whole blocks, and its uncorrected p is resampled too', async () => {
  const covariates = {
    person: range(16).map((row) => `p${row >> 1}`),
    group: range(16).map((row) => Number(row < 8)),
  };
  const [result] = (
    await fitGlm(
      { images: noiseImages(16, 3), covariates },
      { formula: '~ group', blocks: 'person' },
    )
  ).contrasts;
  expect(result).toMatchObject({
    pValues: 'resampled',
    resampling: { blocks: 'whole', count: 70 },
  });
});

test('across contrasts, the null is the greater of the two maxima', async () => {
  const [a, b] = noiseImages(2, 20, 3);
  const nulls = async (acrossContrasts) =>
    (
      await fitGlm(
        { images: noiseImages(20, 30), covariates: { a, b } },
        { formula: '~ a + b', resamples: 200, acrossContrasts },
      )
    ).contrasts.map(({ corrected }) => corrected.fwe.nullMaxima);
  const [first, second] = await nulls(false);
  const pooled = await nulls(true);
  for (const maxima of pooled)
    expect(maxima).toEqual(first.map((value, at) => Math.max(value, second[at])));
});

test('across contrasts, FDR counts the tests of both', async () => {
  const [a, b] = noiseImages(2, 20, 3);
  const images = noiseImages(20, 1).map(([value], row) => [value + 3 * a[row]]);
  const [first] = (
    await fitGlm(
      { images, covariates: { a, b } },
      { formula: '~ a + b', resamples: 0, acrossContrasts: true },
    )
  ).contrasts;
  expectClose(first.corrected.fdr.p, [2 * first.p[0]], 1e-12, 0);
});

test("small variance groups get resampled p, or else a warning about Welch's", async () => {
  const run = (resamples) =>
    fitGlm(
      { images: noiseImages(16, 2), covariates: { group: range(16).map((row) => row % 2) } },
      { formula: '~ group', varianceGroups: 'group', resamples },
    );
  expect((await run(100)).contrasts[0].pValues).toBe('resampled');
  expect((await run(0)).warnings.join()).toMatch(/Welch's smallest p-values are too small/);
});
