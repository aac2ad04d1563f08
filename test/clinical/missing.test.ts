import { expect, it } from 'vitest';
import { fitMissingCovariates } from '../../src/index.js';
import { OrthonormalBasis } from '../../src/math/linear/orthonormal-basis.js';
import { Random } from '../../src/math/probability/random.js';
import { dot, argmin, sum } from '../../src/math/vectors.js';
import { gappyStudy } from '../../validation/simulator/clinical.js';
import { expectClose } from '../support/numbers.js';
import { python } from '../support/programs.js';
import { hasPython } from '../support/requirements.js';

const fit = (columns, options = {}) =>
  fitMissingCovariates(columns, { outcome: 'y', formula: '~ x + z', resamples: 0, ...options });
const study = (design = {}) => gappyStudy({ gap: () => 0.3, ...design }, new Random(1));
const column = (rows, name) => rows.map((row) => row[name]);

it.runIf(hasPython('scipy', 'statsmodels'))(
  'a count with a continuous and a binary gap has the estimates, errors and influence of its likelihood on a grid',
  async () => {
    const { x, y, z } = study({ family: 'poisson', n: 60 });
    const random = new Random(2);
    const w = x.map(() => (random.uniform() < 0.25 ? NaN : Number(random.uniform() < 0.4)));
    const theirs = python(
      `from scipy.optimize import minimize
from statsmodels.tools.numdiff import approx_hess, approx_fprime
x, y, z, w = (np.array(given[k], float)[:, None, None] for k in 'xyzw')
Z, W = np.where(np.isnan(z), np.linspace(-6, 6, 121)[:, None], z), np.where(np.isnan(w), [0, 1], w)
def each(p, shift=0):
    eta, logit = p[0] + p[1] * x + p[2] * Z + p[3] * W, p[7] + p[8] * x + p[9] * Z
    return np.log(np.exp(y * eta - np.exp(eta) - (Z - p[4] - p[5] * x - shift) ** 2 / 2 / np.exp(p[6]) - p[6] / 2 + W * logit - np.logaddexp(0, logit)).sum((1, 2)))
p = minimize(lambda p: -each(p).sum(), np.zeros(10), method='BFGS', options=dict(gtol=1e-6)).x
cov = np.linalg.inv(-approx_hess(p, lambda p: each(p).sum()))
mixed = approx_fprime(p, lambda p: (each(p, 1e-3) - each(p, -1e-3)) / 2e-3, 1e-4, centered=True)
result = [*p[:4], *np.sqrt(np.diag(cov))[:4], *(np.exp(p[6]) * np.einsum('ij,jk,ik->i', mixed, cov, mixed))]`,
      { x, y, z, w },
    );
    const { tables } = await fit({ x, y, z, w }, { formula: '~ x + z + w', family: 'poisson' });
    const outcome = tables.coefficients.slice(0, 4);
    const shifts = tables.influence.filter(({ quantity }) => quantity === 'the mean of z');
    expectClose(
      [...column(outcome, 'estimate'), ...column(outcome, 'se'), ...column(shifts, 'on_estimate')],
      theirs,
      2e-3,
      0.1,
    );
  },
);

it("complete normal data give least squares, and Cook's distance in closed form", async () => {
  const { x, y, z } = study({ gap: () => 0 });
  const span = new OrthonormalBasis();
  const length = [x.map(() => 1), x, z].map((own) => span.add(Float64Array.from(own)))[2];
  const errors = Float64Array.from(y);
  span.removeFrom(errors);
  const variance = dot(errors, errors) / 100;
  const { tables } = await fit({ x, y, z });
  expectClose([tables.coefficients[2].se], [Math.sqrt((100 * variance) / 97) / length], 1e-5);
  expectClose(
    column(tables.cases, 'cook'),
    errors.map(
      (error, row) =>
        (sum(span.vectors.map((own) => own[row] ** 2)) * error ** 2) / variance +
        (error ** 2 / variance - 1) ** 2 / 200,
    ),
    1e-4,
  );
});

it('the residuals of a row with a normal gap have their closed forms', async () => {
  const { tables } = await fit(study(), { missingnessFormula: '~ x' });
  const [slope, noise, spread] = [2, 3, 6].map((at) => Number(tables.coefficients[at].estimate));
  const { residual1, residual2, standardised1, standardised2 } = tables.cases.find(
    ({ gaps }) => gaps,
  );
  const variance = noise + slope ** 2 * spread;
  expectClose(
    [residual2, standardised1, standardised2],
    [noise / variance, variance ** -0.5, variance ** -0.5].map((own) => own * Number(residual1)),
    1e-6,
  );
});

it('an outlying outcome moves only its own part of the model, and an outlying covariate both', async () => {
  const row = study().z.findIndex(Number.isFinite);
  for (const name of ['y', 'z']) {
    const columns = study();
    columns[name][row] += 6;
    const { cases, influence } = (await fit(columns)).tables;
    expect(
      ['cook_outcome', 'cook_covariates'].map(
        (part) => argmin(column(cases, part).map((own) => -own)) === row,
      ),
    ).toEqual([true, name === 'z']);
    expect(influence[row].estimate_flag).toBe(1);
  }
});

it('a square of the incomplete covariate is seen by test 2 and by its influence, and not by test 1', async () => {
  const { fit: tests, assumptions } = (
    await fit(study({ n: 150, extra: (_, z) => z * z }), { resamples: 199 })
  ).tables;
  expect([tests[0].cm_p, tests[2].cm_p, assumptions[1].p].map((p) => Number(p) < 0.02)).toEqual([
    false,
    true,
    true,
  ]);
});

it('separated classes are reported, and a term that it cannot fit is refused', async () => {
  const columns = study();
  const { results, warnings, tables } = await fit({
    ...columns,
    y: columns.x.map((own) => Number(own > 0)),
  });
  expect([results.converged, warnings[0], tables.coefficients[1].p]).toEqual([
    false,
    expect.stringMatching(/did not converge/),
    NaN,
  ]);
  await expect(fit(columns, { formula: '~ x * z' })).rejects.toThrow(/"z" has gaps/);
});
