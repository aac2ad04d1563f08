// One suite holds the signal kernels of every device to plain float64 references.
import { Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { noProgress } from '../../src/common/progress.js';
import { solveCholesky } from '../../src/math/linear/cholesky.js';
import { dot, range, sum } from '../../src/math/vectors.js';
import { testGoodnessOfFit } from '../../src/methods/diffusion/shared/model/diagnostics/goodness-of-fit.js';
import { fitLink } from '../../src/methods/diffusion/shared/model/fit-link.js';
import { compartmentLink } from '../../src/methods/diffusion/shared/model/links/compartments.js';
import {
  adcLink,
  linearLink,
  t1Link,
} from '../../src/methods/diffusion/shared/model/links/scalar-links.js';
import { tensorLink } from '../../src/methods/diffusion/shared/model/links/tensor.js';
import { VoxelLikelihood } from '../../src/methods/diffusion/shared/model/voxel-likelihood.js';
import { holdings, onEveryDevice } from '../support/devices.js';
import { expectClose, noiseImages } from '../support/numbers.js';
import { GRADIENTS, LINKS, noisyLink, tensorVoxels } from '../support/scans.js';

const tensor = tensorLink({ bValues: GRADIENTS.bvals, directions: GRADIENTS.bvecs as never }, '');
const adc = adcLink(LINKS.adc[0]['bvals'], '');
const parametersAt = (fits, voxel) => fits.parameters.map((column) => column[voxel]);

function plainLogLinear(signal, method) {
  const rows = range(signal.length).filter((row) => !Number.isNaN(signal[row]));
  const greatest = Math.max(...rows.map((row) => signal[row]));
  const values = rows.map((row) =>
    Math.max(signal[row] / greatest, method === 'wls' ? 1e-4 / greatest : 1e-6),
  );
  const design = new Matrix(rows.map((row) => tensor.pilot[row]));
  let roots = values.map((value) => (method === 'iwls' ? value : 1));
  let coefficients = undefined;
  for (let pass = 0; pass < { ols: 1, wls: 2, iwls: 3 }[method]; pass++) {
    coefficients = solve(
      design.clone().mulColumnVector(roots),
      Matrix.columnVector(values.map((value, row) => Math.log(value) * roots[row])),
    );
    roots = design.mmul(coefficients).to1DArray().map(Math.exp);
  }
  return coefficients.to1DArray();
}

/** Twice the log-likelihood that one more Newton step would gain. */
function remainingGain(likelihood: VoxelLikelihood, voxel) {
  expect(likelihood.load(voxel)).toBe(true);
  const { jacobian, meanScore, varianceScore, estimated } = likelihood;
  const score = Float64Array.from(range(estimated), (at) =>
    jacobian.reduce(
      (sum, slope, row) =>
        sum + (at < slope.length ? meanScore[row] * slope[at] : varianceScore[row]),
      0,
    ),
  );
  const step = score.slice();
  solveCholesky(likelihood.factorInformation(), estimated, step);
  return dot(score, step);
}

onEveryDevice((device) => {
  let fitters = [];
  const watched = () =>
    Object.assign(Object.create(device()), {
      signalFitter: (model) => fitters[fitters.push(device().signalFitter(model)) - 1],
    });
  /** A GPU's kernel is tested only by the voxels that it does not leave to the CPU. */
  const handedOver = () => sum(fitters.map((fitter) => fitter.handedOver ?? 0));
  const context = { device: async () => watched(), seed: 1, warn: () => {}, progress: noProgress };
  async function fit(link, series, method, positiveDefinite = false) {
    const before = holdings(device());
    fitters = [];
    const fits = await fitLink(
      link,
      series,
      { method, positiveDefinite, maxIterations: 200 },
      context,
    );
    expect(holdings(device())).toEqual(before);
    return fits;
  }

  test.each(['ols', 'wls', 'iwls'])(
    '%s equals plain least squares, beside flawed voxels',
    async (method) => {
      const { volumes } = tensorVoxels(19, 5);
      [volumes[5][1], volumes[6][2], volumes[7][3]] = [NaN, 0, -4];
      volumes.forEach((volume, row) => ([volume[4], volume[5]] = [0, row < 6 ? 50 : NaN]));
      const fits = await fit(tensor, { signals: volumes }, method);
      expect([...fits.status]).toEqual(
        range(19).map((voxel) => (voxel === 4 || voxel === 5 ? 2 : 0)),
      );
      expect(handedOver()).toBe(0);
      expect([...fits.flaws.slice(0, 4)]).toEqual([0, 1, 1, 1]);
      for (const voxel of range(19).filter((own) => fits.status[own] === 0)) {
        expectClose(
          parametersAt(fits, voxel),
          plainLogLinear(
            volumes.map((volume) => volume[voxel]),
            method,
          ),
          voxel < 4 ? 2e-4 : 1e-5,
        );
      }
    },
  );

  test.each([
    ['tensor', tensor, 'rician', 8],
    ['adc', adc, 'shifted-normal', 8],
    ['adc', adc, 'normal', 8],
    ['linear', linearLink(LINKS.linear[0]['design'], ''), 'rician', 3],
    [
      't1',
      { ...t1Link(LINKS.t1[0]['times'], ''), starts: [(_, start) => start.set([0, 4.2])] },
      'normal',
      3,
    ],
    [
      'two ADCs',
      { ...compartmentLink(adc, 2), starts: compartmentLink(adc, 2).starts.slice(2) },
      'rician',
      1,
    ],
  ])('%s (%#) stops where the float64 score is zero', async (name, link, noise, sigma) => {
    const signals = noisyLink(name, 5, sigma).volumes;
    signals[4][0] = NaN;
    const fits = await fit(link, { signals }, noise, name === 'two ADCs');
    const likelihood = new VoxelLikelihood(link as never, noise as never, { signals }, fits);
    for (const voxel of range(5)) expect(remainingGain(likelihood, voxel)).toBeLessThan(1e-4);
    expect(handedOver()).toBe(0);
  });

  test('a known sigma is kept, and a rising signal is held at a diffusivity of 0', async () => {
    const signals = noisyLink('adc', 3, 5).volumes;
    signals.forEach((column, row) => (column[0] = 50 + row));
    const series = { signals, sigma: Float64Array.of(1, 5, 0) };
    const fits = await fit(adc, series, 'normal', true);
    expect([[...fits.status], [...fits.constrained]]).toEqual([[0, 0, 2], [0]]);
    expectClose(
      [fits.scale[0] * Math.exp(fits.parameters[0][0]), fits.parameters[1][0], fits.sigma[1]],
      [59.5, 0, 5],
      1e-4,
    );
    expect(remainingGain(new VoxelLikelihood(adc, 'normal', series, fits), 1)).toBeLessThan(1e-4);
  });

  test.each([true, false])(
    'misfit draws equal their definition; studentised: %s',
    async (studentised) => {
      const count = 7;
      const size = 3;
      const draws = 21;
      let stream = 0;
      const noise = (length) => noiseImages(1, length, ++stream)[0];
      const cramerFactor = noise(count * count).map((value, at) =>
        at % count > at / count ? 0 : value,
      );
      const model = {
        measurements: count,
        parameters: size,
        multipliers: Float32Array.from(noise(draws * count)),
        cramerFactor,
        studentised,
      };
      const voxels = range(3).map(() => ({
        amplitudes: noise(2 * count),
        influence: noise(size * count),
        sensitivities: noise(2 * count * size),

        order: Int32Array.of(3, 0, 6, 1, 2, 5, 4),
        ends: Int32Array.of(0, 1, 1, 0, 0, 1, 1),
        observed: Float64Array.of(1, 1, 3, 3).map((value) => value * (studentised ? 1 : 12)),
      }));
      const statistics = voxels.map(({ amplitudes, influence, sensitivities, order, ends }) =>
        range(draws).map((draw) => {
          const multipliers = Matrix.columnVector([
            ...model.multipliers.subarray(draw * count, (draw + 1) * count),
          ]);
          const refit = Matrix.from1DArray(2 * count, size, sensitivities)
            .mmul(Matrix.from1DArray(size, count, influence))
            .mmul(multipliers)
            .to1DArray();
          const kinds = [0, count].map((start) =>
            range(count).map(
              (row) => refit[start + row] + amplitudes[start + row] * multipliers.get(row, 0),
            ),
          );
          const length = studentised ? Math.hypot(...kinds[0]) : 1;
          const widest = (own) =>
            Math.max(
              ...range(count).map(
                (place) =>
                  ends[place] *
                  Math.abs(order.slice(0, place + 1).reduce((sum, row) => sum + own[row], 0)),
              ),
            );
          const projected = (own) =>
            Matrix.rowVector(own)
              .mmul(Matrix.from1DArray(count, count, cramerFactor))
              .norm();
          return [
            ...kinds.map((own) => widest(own) / length),
            ...kinds.map((own) => (projected(own) / length) ** 2),
          ];
        }),
      );
      const before = holdings(device());
      const resampler = device().misfitResampler(model);
      const { exceedances, maxima } = await resampler.resample(3, (index) => voxels[index]);
      resampler.dispose();
      expect([...exceedances]).toEqual(
        statistics.flatMap((own, voxel) =>
          range(4).map((at) => own.filter((draw) => draw[at] >= voxels[voxel].observed[at]).length),
        ),
      );
      expectClose(
        maxima,
        range(4).flatMap((at) =>
          range(draws).map((draw) => Math.max(...statistics.map((own) => own[draw][at]))),
        ),
        1e-5,
      );
      expect(holdings(device())).toEqual(before);
    },
  );

  test('a corrected misfit p is never below the raw one', async () => {
    const signals = noisyLink('adc', 6, 5).volumes;
    const likelihood = new VoxelLikelihood(
      adc,
      'normal',
      { signals },
      await fit(adc, { signals }, 'normal'),
    );
    for (const { p, p_fwe } of await testGoodnessOfFit(
      likelihood,
      adc.covariates,
      6,
      { resamples: 100, multipliers: 'signs', misfitCovariates: 'design' },
      context,
    )) {
      expect(p.every((own, voxel) => own >= 0.01 && own <= p_fwe[voxel])).toBe(true);
    }
  });
}, 2 ** 18);
