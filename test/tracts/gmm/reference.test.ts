// Beside NumPy, which takes the formulas at their word: whole moment tables, and no shortcuts.
import { describe, expect, test } from 'vitest';
import { fitVaryingImages } from '../../../src/index.js';
import { OrthonormalBasis } from '../../../src/math/linear/orthonormal-basis.js';
import { range } from '../../../src/math/vectors.js';
import { GmmFit } from '../../../src/methods/tracts/varying-coefficient/model/gmm/gmm.js';
import { tractLattice } from '../../../src/methods/tracts/varying-coefficient/model/gmm/lattice.js';
import { dropNodes } from '../../../validation/simulator/tracts/tracts.js';
import { diagonal } from '../../support/files.js';
import { expectClose } from '../../support/numbers.js';
import { python } from '../../support/programs.js';
import { hasPython } from '../../support/requirements.js';
import { column, fitTract, MODEL, study, WEIGHTS } from './support.js';

const SMOOTHER = `
Y = np.array(given['rows'], float)
S = np.array(given['positions'], float).reshape(Y.shape[1], -1)
def kernel(h):
    u = (S[None] - S[:, None]) / h
    return np.prod(0.75 * np.maximum(0, 1 - u**2), 2), np.dstack([np.ones(u.shape[:2]), u])
def smoother(h, weights=1):
    K, Z = kernel(h)
    return np.array([np.linalg.pinv(z * r[:, None])[0] * r for z, r in zip(Z, np.sqrt(K * weights))])
`;

const MOMENTS = `${SMOOTHER}
X, h = np.array(given['design']), given['bandwidth']
v, p = np.array(given['variances']), X.shape[1]
Q = np.linalg.svd(X, full_matrices=False)[0]
M = np.hstack([Q, Q / v[:, None] * np.sqrt(p) / np.linalg.norm(Q / v[:, None])])
g = np.einsum('sj,sjz,ij,im->iszm', *kernel(h), Y - Q @ Q.T @ Y, M, optimize=True)
widths = np.gradient(S[:, 0]) if S.shape[1] == 1 else np.ones(len(S))
roots = np.sqrt(widths / widths.sum())[:, None, None]
_, d, V = np.linalg.svd((g * roots).reshape(len(Y), -1), full_matrices=False)
count = max(p, int(np.searchsorted(np.cumsum(d**2), 0.99 * np.sum(d**2))) + 1)
phi = V.reshape(-1, *g.shape[1:])[:count] / roots
def pointwise(s):
    C = g[:, s, 0].T @ g[:, s, 0]
    return np.linalg.inv(C + 1e-8 * np.trace(C) / len(C) * np.eye(len(C)))
weights = {
    'spectral': lambda s: (phi[:, s, 0].T / d[:count]**2) @ phi[:, s, 0],
    'pointwise': pointwise,
    'model': lambda s: np.linalg.inv((M.T * v) @ M),
}
smooth, Om = Y @ smoother(h).T, M.T @ X
result = {name: [np.linalg.solve(Om.T @ W(s) @ Om, Om.T @ W(s) @ M.T @ smooth[:, s])[1]
                 for s in range(len(S))] for name, W in weights.items()}
`;

describe.runIf(hasPython('numpy', 'scipy', 'nibabel'))('beside NumPy', () => {
  test('every weight gives the GMM estimate on a tract of uneven nodes', async () => {
    const positions = range(25).map((node) => node + 0.3 * Math.sin(5 * node));
    const data = { ...study(40, 25, 1, Math.cos), positions };
    const fits = [];
    for (const momentWeight of WEIGHTS)
      fits.push(await fitTract(data, { momentWeight, bandwidth: 3.2 }));
    const variances = column(fits[0].variances, 'variance');
    const expected = python(MOMENTS, { ...data, variances, bandwidth: 3.2 });
    WEIGHTS.forEach((name, at) =>
      expectClose(column(fits[at].local, 'effect'), expected[name], 1e-7),
    );
  });

  test('and in a mask with holes, on voxels of unequal sides', async () => {
    const shape = [5, 4, 3];
    const sides = [2, 2.5, 3];
    const { rows, covariates, design } = study(30, 60, 2, Math.cos);
    const images = rows.map((row) => Float32Array.from(row));
    const inside = range(60).filter((voxel) => voxel % 7 !== 3);
    const mask = range(60).map((voxel) => Number(inside.includes(voxel)));
    const fits = [];
    for (const momentWeight of WEIGHTS)
      fits.push(
        await fitVaryingImages(
          { shape, affine: diagonal(sides[0], sides[1], sides[2]), mask, images, covariates },
          { ...MODEL, momentWeight, bandwidth: 4.5, resamples: 0 } as never,
        ),
      );
    const expected = python(MOMENTS, {
      design,
      variances: fits[0].variances,
      bandwidth: 4.5,
      rows: images.map((image) => inside.map((voxel) => image[voxel])),
      positions: inside.map((voxel) =>
        [voxel % 5, Math.floor(voxel / 5) % 4, Math.floor(voxel / 20)].map(
          (index, axis) => index * sides[axis],
        ),
      ),
    });
    WEIGHTS.forEach((name, at) =>
      expectClose(
        inside.map((voxel) => fits[at].contrasts[0].effect[voxel]),
        expected[name],
        1e-5,
      ),
    );
  });

  test('with gaps and known variances, it smooths weighted least squares and its HC2 terms', () => {
    const { rows, design, spreads, random } = study(30, 20, 3, Math.cos);
    dropNodes(rows, 0.15, random);
    const covariates = range(3).map((at) => Float64Array.from(design, (row) => row[at]));
    const basis = OrthonormalBasis.of(covariates).vectors;
    const positions = Float64Array.from(range(20));
    const variances = Float64Array.from(spreads, (spread) => spread ** 2);
    const { effect, terms } = new GmmFit(
      {
        lattice: tractLattice(positions),
        rows,
        basis,
        covariates,
        units: Int32Array.from(range(30)),
        unitCount: 30,
      },
      { momentWeight: 'model', bandwidth: 2.5, variances },
    ).estimate(Float64Array.of(0, 1, 0));
    const expected = python(
      `${SMOOTHER}
sd, raw, precision, terms = np.sqrt(given['variances']), [], [], np.zeros(Y.shape)
for s, y in enumerate(Y.T):
    seen = ~np.isnan(y)
    X, y = (np.array(given['basis']) / sd).T[seen], (y / sd)[seen]
    P = np.linalg.pinv(X)
    raw.append(P[1] @ y)
    precision.append(1 / (P[1] @ P[1]))
    terms[seen, s] = P[1] * (y - X @ P @ y) / np.sqrt(1 - np.diag(X @ P))
L = smoother(2.5, np.array(precision))
result = {'effect': L @ raw, 'terms': terms @ L.T}`,
      { rows, positions, variances, basis },
    );
    expectClose(effect, expected.effect, 1e-10);
    terms.forEach((own, scan) => expectClose(own, expected.terms[scan], 1e-10));
  });

  test('the variances are the P-spline fit with the least cross-validation score', async () => {
    const data = study(120, 20, 4);
    const { age } = data.covariates;
    data.rows = data.rows.map((row, scan) =>
      row.map(() => data.random.normal() * (1 + (scan % 2) + age[scan] ** 2)),
    );
    const expected = python(
      `from scipy.interpolate import BSpline
X, Y = np.array(given['design']), np.array(given['rows'])
n, age = len(X), X[:, 2]
H = X @ np.linalg.pinv(X)
logs = np.log(np.mean((Y - H @ Y)**2, 1) / (1 - np.diag(H)))
knots = age.min() + np.ptp(age) / 7 * np.arange(-3, 11)
B = np.hstack([X[:, 1:2], BSpline(knots, np.eye(10), 3)(age)])
D, lines = np.diff(np.eye(11)[1:], 2, axis=0), (H - 1 / n) @ B
def fit(line, curve):
    A = np.vstack([B, np.sqrt(line) * lines, np.sqrt(curve) * D])
    hat = B @ np.linalg.pinv(A)[:, :n]
    return np.sum((logs - hat @ logs)**2) / (n - 1.4 * np.trace(hat))**2, list(hat @ logs)
v = np.exp(min(fit(line, curve) for line in [1e9, 3, 1, 0.3, 0.1, 1e-3]
               for curve in [1e9, *np.geomspace(1e3, 0.1, 7)])[1])
result = v / v.mean()`,
      data,
    );
    expectClose(column((await fitTract(data)).variances, 'variance'), expected, 1e-6);
  });

  test('the bandwidth of a mean is 0.75 of the best in five-fold cross-validation', async () => {
    const sets = [0.3, 3, 12].map((noise, seed) => {
      const { rows, random } = study(20, 65, seed);
      return rows.map((row) => row.map((_, at) => Math.sin(at / 6) + noise * random.normal()));
    });
    const chosen = [];
    for (const images of sets) {
      const { contrasts } = await fitVaryingImages({ images }, { resamples: 0 });
      chosen.push(contrasts[0].smoothing.bandwidth);
    }
    const expected = python(
      `${SMOOTHER}
def best(Y):
    folds = np.argsort(np.argsort(-np.sum((Y - Y.mean(0))**2, 1))) % 5
    def error(h):
        L = smoother(h)
        return sum(np.sum((Y[folds == k] - L @ Y[folds != k].mean(0))**2) for k in range(5))
    return 0.75 * min(2 ** (np.arange(1, 9) / 2), key=error)
result = [best(np.array(own)) for own in given['sets']]`,
      { sets, rows: sets[0], positions: range(65) },
    );
    expect(new Set(expected).size).toBeGreaterThan(1);
    expectClose(chosen, expected, 1e-9);
  });
});
