import { join } from 'node:path';
import { expect, it } from 'vitest';
import {
  empiricalLikelihood,
  fitEmpiricalLikelihood,
  fitGlm,
  readImage,
  writeImage,
} from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { mean, range } from '../../../src/math/vectors.js';
import { shareAtMost } from '../../../validation/rates.js';
import {
  crossSection,
  visitStudy,
} from '../../../validation/studies/groups/empirical-likelihood.js';
import { outputMap, sample, scratch } from '../../support/files.js';
import { expectClose } from '../../support/numbers.js';
import { python } from '../../support/programs.js';
import { hasPython } from '../../support/requirements.js';

const NOMINAL = { calibration: 'chi-squared', resamples: 0, pooledDraws: 1000 } as const;
const VISITS = { formula: '~ t + x', contrasts: { x: 'x' }, subject: 'who', time: 't' };
const normal = (random) => random.normal();

const VALUES = [-1.2, 0.3, 0.8, 1.5, 2.1, -0.4, 0.9, 1.1, 3, 0.2];
// The sample's own mean, one within its range, and two beyond.
const MEANS = [0.83, 0, 5, 1e4];

async function testMeans(extraPoint) {
  const images = VALUES.map((value) => MEANS.map((centre) => value - centre));
  return (await fitEmpiricalLikelihood({ images }, { ...NOMINAL, extraPoint })).contrasts[0];
}

it.runIf(hasPython('scipy'))("the ETEL ratio of a mean is that of SciPy's root", async () => {
  const theirs = python(
    `from scipy.optimize import brentq
from scipy.special import softmax
def ratio(g):
    reach = 50 / np.abs(g).max()
    tilt = brentq(lambda t: softmax(t * g) @ g, -reach, reach, xtol=1e-15)
    return -2 * np.log(len(g) * softmax(tilt * g)).sum()
def adjusted(g):
    return np.append(g, -max(1, np.log(len(g)) / 2) * g.mean())
y, means = np.array(given['values']), given['means']
result = [ratio(adjusted(y - mean)) for mean in means] + [ratio(y - means[1])]`,
    { values: VALUES, means: MEANS },
  );
  const adjusted = await testMeans(true);
  const plain = await testMeans(false);
  expectClose(
    [...adjusted.stat, plain.stat[1]].map((root) => root ** 2),
    theirs,
    1e-6,
  );
});

it('the ratio of a mean says when it nears its bound', async () => {
  expect([...(await testMeans(true)).maps.flags]).toEqual([0, 0, 32, 32]);
});

it.runIf(hasPython('scipy'))(
  'with more equations than coefficients, the ratios are those of a general optimiser',
  async () => {
    const arrays = visitStudy(40, 1, new Random(2));
    const theirs = python(
      `from scipy.optimize import minimize
y, t, x = (np.array(given[k]).reshape(40, 5) for k in 'ytx')
X = np.stack([np.ones_like(t), t, x], 2)
A = np.concatenate([X, (x.sum(1)[:, None] - x)[..., None]], 2)
def ratio(b):
    g = np.einsum('ijk,ij->ik', A, y - X @ b)
    g = np.vstack([g, -np.log(40) / 2 * g.mean(0)])
    tilt = np.zeros(4)
    for _ in range(30):
        w = np.exp(g @ tilt); tilt -= np.linalg.solve(g.T * w @ g, w @ g)
    return -2 * np.log(41 * w / w.sum()).sum()
least = lambda f, start: minimize(f, start, method='Nelder-Mead', options=dict(xatol=1e-6, fatol=1e-9))
whole, held = least(ratio, [1, 1, 1]), least(lambda b: ratio(np.array([b[0], b[1], 1])), [1, 1])
result = [whole.fun, held.fun - whole.fun, whole.x[2] - 1]`,
      { y: arrays.images.map((own) => own[0]), ...arrays.covariates },
    );
    const images = arrays.images.map((own, row) => [own[0] - Number(arrays.covariates.x[row])]);
    const { maps, contrasts } = await fitEmpiricalLikelihood(
      { ...arrays, images },
      { ...VISITS, ...NOMINAL, equations: 'bases', exogenous: ['t', 'x'] },
    );
    expectClose(
      [maps.overidentification[0], contrasts[0].stat[0] ** 2, contrasts[0].effect[0]],
      theirs,
      1e-3,
    );
  },
);

it('the estimate is least squares, and a gap is a missing row', async () => {
  const arrays = crossSection(30, 3, (a) => a, normal, new Random(1));
  const options = { formula: '~ a + b', contrasts: { a: 'a', both: ['a', 'b'] } };
  arrays.images[0][1] = NaN;
  const ours = await fitEmpiricalLikelihood(arrays, { ...options, ...NOMINAL });
  const plain = await fitGlm(arrays, { ...options, resamples: 0 });
  expectClose(ours.contrasts[0].effect, plain.contrasts[0].effect, 1e-6);
  arrays.covariates.a[0] = NaN;
  const fewer = await fitEmpiricalLikelihood(arrays, { ...options, ...NOMINAL });
  expectClose(
    ours.contrasts.map(({ stat }) => stat[1]),
    fewer.contrasts.map(({ stat }) => stat[1]),
    1e-4,
  );
});

it('with 20 subjects the chi-squared law is too bold, and flips are not', async () => {
  const rates = [];
  for (const options of [NOMINAL, { resamples: 0, pooledDraws: 3000 }, { resamples: 20 }]) {
    const { contrasts } = await fitEmpiricalLikelihood(
      crossSection(20, 1500, () => 0, normal, new Random(1)),
      { formula: '~ a + b', contrasts: { a: 'a' }, ...options },
    );
    rates.push(shareAtMost(contrasts[0].p, 0.05));
  }
  expect(rates[0]).toBeGreaterThan(0.075);
  expectClose(rates.slice(1), [0.05, 0.05], 0.02);
});

it('a covariate that follows the last error is found not to be exogenous', async () => {
  const { maps } = await fitEmpiricalLikelihood(visitStudy(300, 1, new Random(1), 1), {
    ...VISITS,
    ...NOMINAL,
    equations: 'bases',
    exogenous: 'x',
  });
  expect(maps.overidentification_p[0]).toBeLessThan(0.005);
});

it('a square that the formula lacks is laid to its own equation', async () => {
  const { maps, warnings } = await fitEmpiricalLikelihood(
    crossSection(120, 6, (a) => 0.5 * a * a, normal, new Random(1)),
    { formula: '~ a + b', ...NOMINAL, goodnessOfFit: true, misfitDraws: 199 },
  );
  expect([
    Math.max(...maps.equation2_p) < 0.02,
    mean(maps.equation3_p) > 0.1,
    warnings.some((own) => own.includes('formula misfits')),
  ]).toEqual([true, true, true]);
});

const GROUP = {
  table: sample('group/participants.tsv'),
  images: sample('group/{participant_id}_FA.nii.gz'),
  formula: '~ group + age',
  contrasts: 'group',
  report: false,
};

it('in slices across the brain TFCE finds the lesion, and nothing away from it', async () => {
  const truth = await readImage(sample('group/truth-group.nii.gz'));
  const [width, depth] = truth.shape;
  const indicesOf = (voxel) => [
    voxel % width,
    Math.floor(voxel / width) % depth,
    Math.floor(voxel / (width * depth)),
  ];
  const touch = (first, second) =>
    indicesOf(first).every((index, axis) => Math.abs(index - indicesOf(second)[axis]) <= 1);
  const whole = range(truth.data.length).filter((voxel) => truth.data[voxel]);
  // Two axial slices through the lesion keep the test quick, and are mostly healthy tissue.
  const level = Math.floor(mean(whole.map((voxel) => indicesOf(voxel)[2])));
  const inSlices = (voxel) => [level, level + 1].includes(indicesOf(voxel)[2]);
  const lesion = whole.filter(inSlices);
  const brain = await readImage(sample('group/mask.nii.gz'));
  const mask = join(scratch(), 'slices.nii');
  await writeImage(mask, {
    shape: brain.shape,
    affine: brain.affine,
    data: brain.data.map((inside, voxel) => (inSlices(voxel) ? inside : 0)),
  });

  const output = scratch();
  await empiricalLikelihood({ ...GROUP, mask, correction: 'tfce', resamples: 40, output });
  const p = await outputMap(output, 'group.p_tfce');
  const found = range(p.length).filter((voxel) => p[voxel] <= 0.05);
  expect(found.filter((voxel) => truth.data[voxel]).length).toBeGreaterThan(lesion.length / 2);
  // TFCE lends a cluster's support to the voxels that touch it. Any other finding is a family-wise error.
  expect(found.filter((voxel) => !lesion.some((inside) => touch(voxel, inside)))).toEqual([]);
});

it('the check of fit holds 1 outside the mask', async () => {
  const output = scratch();
  // Any small mask serves.
  const mask = sample('group/truth-age.nii.gz');
  await empiricalLikelihood({
    ...GROUP,
    ...NOMINAL,
    mask,
    goodnessOfFit: true,
    misfitDraws: 100,
    output,
  });
  const { data: inside } = await readImage(mask);
  const p = await outputMap(output, 'misfit_p');
  expect(new Set(p.filter((_, voxel) => !inside[voxel]))).toEqual(new Set([1]));
  expect(Math.min(...p.filter((_, voxel) => inside[voxel]))).toBeLessThan(1);
});

it('too many equations are refused', () =>
  expect(
    fitEmpiricalLikelihood(visitStudy(20, 1, new Random(1)), {
      ...VISITS,
      equations: 'each-visit',
      exogenous: 'x',
    }),
  ).rejects.toThrow(/20 subjects, and 30 equations/));
