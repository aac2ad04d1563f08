import { describe, expect, test } from 'vitest';
import { fitRician, fitTensor } from '../../src/index.js';
import { SymmetricEigen } from '../../src/math/linear/symmetric-eigen.js';
import { Random } from '../../src/math/probability/random.js';
import { mean, range } from '../../src/math/vectors.js';
import { noisyVoxels, scheme } from '../../validation/simulator/diffusion/diffusion.js';
import { expectClose } from '../support/numbers.js';
import { python } from '../support/programs.js';
import { hasPython } from '../support/requirements.js';
import { componentsAt, GRADIENTS, LINKS, noisyLink, tensorVoxels } from '../support/scans.js';

const METHODS = ['ols', 'wls', 'iwls', 'nlls', 'shifted-normal', 'rician'] as const;
const NOISES = ['rician', 'shifted-normal', 'normal'] as const;
const exactScan = (eigenvalues, gradients = GRADIENTS) => ({
  ...gradients,
  volumes: gradients.bvals.map((b, row) => [
    200 *
      Math.exp(
        -b *
          eigenvalues.reduce(
            (sum, value, axis) => sum + value * gradients.bvecs[row][axis] ** 2,
            0,
          ),
      ),
  ]),
});

test.each(METHODS)('%s recovers a noiseless tensor and its scalars', async (method) => {
  const { maps, flagged } = await fitTensor(exactScan([0.5e-3, 1.5e-3, 0.1e-3]), {
    method,
    maps: 'all',
  });
  const second = 0.75 + 0.15 + 0.05;
  const third = 0.075;
  const expected = {
    s0: 200,
    md: 0.7e-3,
    ad: 1.5e-3,
    rd: 0.3e-3,
    cl: 1 / 2.1,
    cp: 0.8 / 2.1,

    fa: Math.sqrt(1 - second / (2.1 ** 2 - 2 * second)),
    ra: Math.sqrt(1 - (3 * second) / 2.1 ** 2),
    mode: (Math.sqrt(54) * (third - 0.7 * second + 2 * 0.7 ** 3)) / 1.04 ** 1.5,
  };
  expectClose(
    Object.keys(expected).map((key) => maps[key][0]),
    Object.values(expected),
    1e-5,
    0,
  );
  expectClose(
    [...maps.v1, ...maps.v3, ...maps.colour_fa],
    [0, 1, 0, 0, 0, 1, 0, expected.fa, 0],
    1e-5,
  );
  expect(flagged).toEqual({ negative: 0, unconverged: 0, flawed: 0, unfitted: 0 });
});

test.each(Object.keys(LINKS).flatMap((name) => NOISES.map((noise) => [name, noise] as const)))(
  '%s under %s noise recovers a planted truth',
  async (name, noise) => {
    const [, options, , truth] = LINKS[name];
    const { maps, flagged } = await fitRician(noisyLink(name, 1, 1e-3), { ...options, noise });
    expectClose(
      Object.keys(truth).map((key) => maps[key][0]),
      Object.values(truth),
      2e-3,
      0,
    );
    expect(flagged.unconverged).toBe(0);
  },
);

test('a negative eigenvalue is kept in the tensor, counts as 0 in the scalars, and is flagged', async () => {
  const { maps } = await fitTensor(exactScan([1e-3, -0.3e-3, -0.2e-3]));
  expectClose(
    [maps.fa[0], 1e3 * maps.md[0], 1e3 * maps.tensor[2], maps.flags[0]],
    [1, 1 / 3, -0.3, 1],
    1e-5,
  );
});

test.each(METHODS)(
  '%s: flawed voxels spoil no other, and FA stays within 0 to 1',
  async (method) => {
    const clean = tensorVoxels(24, 40);
    const spoilt = tensorVoxels(24, 40);
    spoilt.volumes.forEach((volume, row) =>
      volume.set([
        0,
        -5,
        NaN,
        7,
        row % 3 ? 0 : 9,
        row === 4 ? Infinity : 50,
        row ? 0 : 1e30,
        1e-300 * (row + 1),
        row < 3 ? 0 : 20,
      ]),
    );
    const expected = await fitTensor(clean, { method });
    const { maps, warnings } = await fitTensor(spoilt, { method });
    expect(maps.fa.slice(9)).toEqual(expected.maps.fa.slice(9));
    expect(maps.fa.every((fa) => fa >= 0 && fa <= 1)).toBe(true);
    for (const key of ['md', 'v1', 'tensor']) expect(maps[key].every(Number.isFinite)).toBe(true);
    expect([...maps.flags.slice(0, 3)]).toEqual([12, 12, 12]);
    expect(warnings.join()).toMatch(/cannot be fitted/);
  },
);

test('the likelihood never falls from one step to the next, and stopping early is flagged', async () => {
  const scan = tensorVoxels(200, 30);
  let last = new Float64Array(200).fill(-Infinity);
  for (const maxIterations of range(25).map((step) => step + 1)) {
    const { maps, flagged, warnings } = await fitTensor(scan, { method: 'rician', maxIterations });
    expect(maps.log_likelihood.every((value, voxel) => value >= last[voxel] - 1e-9)).toBe(true);
    if (maxIterations === 1)
      expect([flagged.unconverged, warnings.join()]).toEqual([
        200,
        expect.stringMatching(/did not converge in 200/),
      ]);
    last = maps.log_likelihood as typeof last;
  }
});

test('six directions fit exactly, with a warning', async () => {
  const { maps, warnings } = await fitTensor(exactScan([1e-3, 1e-3, 2e-3], scheme(1, 6, [800])), {
    method: 'rician',
    standardErrors: true,
  });
  expectClose([1e3 * maps.ad[0], maps.flags[0], maps.fa_se[0]], [2, 0, NaN], 1e-5);
  expect(warnings.join()).toMatch(/7 volumes for 7 parameters, so the fit is exact/);
});

test("the background link is Rayleigh's estimate", async () => {
  const { maps } = await fitRician({ volumes: [[3], [4], [NaN]] }, { link: 'background' });
  expectClose([maps.sigma[0], maps.sigma_se[0]], [2.5, 2.5 / Math.sqrt(8)], 1e-12);
});

test('the three noise models have the published biases at S0/σ = 6', async () => {
  const bvals = range(23).map((step) => 50 * step);
  const volumes = noisyVoxels(
    4000,
    () => bvals.map((b) => 500 * Math.exp(-2e-3 * b)),
    500 / 6,
    new Random(1),
  );
  const biases = [];
  for (const noise of NOISES)
    biases.push(
      1e3 * mean((await fitRician({ volumes, bvals }, { link: 'adc', noise })).maps.adc) - 2,
    );
  expectClose(biases, [0.016, -0.127, -0.371], 0.04);
});

describe.runIf(hasPython('scipy'))("against SciPy's optimiser", () => {
  const PRELUDE = `from scipy import optimize, special
S, b, g = np.array(given["volumes"]).T, np.array(given["bvals"]) / 1000, np.array(given["bvecs"])
def matrix(d): return np.array([[d[0], d[1], d[3]], [d[1], d[2], d[4]], [d[3], d[4], d[5]]])
def mean(log_s0, D): return np.exp(log_s0 - b * np.einsum("ij,jk,ik->i", g, D, g))
def cost(mu, sigma, y, noise):
    if noise == "rician": return np.sum(2 * np.log(sigma) + (y - mu) ** 2 / (2 * sigma**2) - np.log(special.i0e(mu * y / sigma**2)))
    centre = np.hypot(mu, sigma) if noise == "shifted-normal" else mu
    return np.sum(np.log(sigma) + (y - centre) ** 2 / (2 * sigma**2))
def best(f, start): return optimize.minimize(f, start, method="BFGS", jac="3-point", options={"gtol": 1e-8})
result = []
`;

  test.each(['rician', 'shifted-normal', 'nlls'] as const)(
    '%s: the same optimum, and standard errors from a numerical Hessian',
    async (method) => {
      const scan = tensorVoxels(8, 12);
      const { maps } = await fitTensor(scan, { method, standardErrors: true });
      const expected = python(
        `${PRELUDE}for y in S:
    f = lambda p: cost(mean(p[0], matrix(p[1:7])), p[7], y, "${method}")
    fit = best(f, [4.6, 0.8, 0, 0.8, 0, 0, 0.8, 12])
    steps = 1e-4 * np.eye(8)
    covariance = np.linalg.inv([[(f(fit.x + u + v) - f(fit.x + u - v) - f(fit.x - u + v) + f(fit.x - u - v)) / 4e-8 for u in steps] for v in steps])
    def fa(p):
        values = np.linalg.eigvalsh(matrix(p[1:7])).clip(0)
        return np.sqrt(4.5 * values.var() / np.sum(values**2))
    slope, trace = optimize.approx_fprime(fit.x, fa, 1e-7), np.array([0, 1, 0, 1, 0, 0, 1, 0]) / 3000
    result.append([-fit.fun, fit.x[1:], np.sqrt([slope @ covariance @ slope, trace @ covariance @ trace, covariance[7, 7]])])`,
        scan,
      );
      expected.forEach(([likelihood, estimates, errors], voxel) => {
        expectClose([maps.log_likelihood[voxel]], [likelihood], 1e-9);
        expectClose(
          [...componentsAt(maps.tensor, voxel, 8).map((value) => 1e3 * value), maps.sigma[voxel]],
          estimates,
          1e-5,
        );
        expectClose([maps.fa_se[voxel], maps.md_se[voxel], maps.sigma_se[voxel]], errors, 1e-3, 0);
      });
    },
  );

  test.each(['rician', 'ols', 'wls'] as const)(
    '%s, positive definite: the constrained optimum',
    async (method) => {
      const scan = tensorVoxels(10, 12, GRADIENTS, 0.97);
      const { maps, flagged } = await fitTensor(scan, { method, positiveDefinite: true });
      expect([flagged.negative > 3, flagged.unconverged]).toEqual([true, 0]);
      const expected = python(
        `${PRELUDE}for y in S:
    product = lambda p: np.tril(matrix(p[1:7])) @ np.tril(matrix(p[1:7])).T
    X = np.column_stack([b * 0 + 1] + [b * g[:, i] * g[:, j] for i in range(3) for j in range(i + 1)])
    roots = np.exp(X @ np.linalg.lstsq(X, np.log(y), rcond=None)[0]) / 50 if "${method}" == "wls" else 1
    f = lambda p: cost(mean(p[0], product(p)), p[7], y, "rician") if "${method}" == "rician" else np.sum((roots * np.log(y / mean(p[0], product(p)))) ** 2)
    result.append(product(best(f, [4.6, 0.9, 0, 0.9, 0, 0, 0.9, 12]).x)[np.tril_indices(3)])`,
        scan,
      );
      expected.forEach((tensor, voxel) => {
        const own = componentsAt(maps.tensor, voxel, 10).map((value) => 1e3 * value);
        expectClose(own, tensor, 1e-4);
        expect(new SymmetricEigen().solve(own).values[2]).toBeGreaterThan(0);
      });
    },
  );
});
