// The bias, spread and standard errors of the signal fits.
import {
  fitRician,
  type FitRicianOptions,
  fitTensor,
  type ScanArrays,
  type ScanFit,
} from '../../../src/index.js';
import { logUpperT } from '../../../src/math/probability/distributions.js';
import { Random } from '../../../src/math/probability/random.js';
import { mean, range, standardDeviation } from '../../../src/math/vectors.js';
import { markdownTable } from '../../markdown.js';
import { markedRate, shareAtMost, standardError } from '../../rates.js';
import {
  fibreOf,
  noisyVoxels,
  randomDirection,
  scheme,
  signalOf,
} from '../../simulator/diffusion/diffusion.js';
import { checkedCoverage } from '../../verdict.js';

const REPLICATES = 4000;
const ADC_B = range(23).map((step) => 50 * step);
const adcSignal = ADC_B.map((b) => 500 * Math.exp(-2e-3 * b));

/** Table 2.1 of Li (2009): bias, then SD, of sigma², S0 and d. NaN stands for a misprint. */
const PUBLISHED = {
  rician: {
    4: [-1938, -5.46, 0.08, 5218, 82.05, 0.909],
    6: [-718, -2.26, 0.016, 2409, 51.99, 0.469],
    10: [-230, 0.43, -0.025, 893, 31.45, 0.218],
    15: [-109, -0.23, 0.008, 339, 20.2, 0.136],
  },
  'shifted-normal': {
    4: [-4542, -6.32, -0.284, 3658, 76.92, 0.637],
    6: [-1680, -4.55, -0.127, 1710, 50.02, 0.353],
    10: [-414, -1.08, -0.033, 651, 30.68, 0.204],
    15: [-141, -0.6, -0.015, 303, 20.18, 0.135],
  },
  normal: {
    4: [-5014, -19.73, -0.711, 3488, 65.95, 0.332],
    6: [-1746, -12.39, -0.371, 1702, NaN, NaN],
    10: [-422, -4.2, -0.138, 661, 29.32, 0.1818],
    15: [-143, -2.03, -0.065, 307, 19.94, 0.127],
  },
};
const COLUMNS = ['Bias σ²', 'Bias S0', 'Bias d', 'SD σ²', 'SD S0', 'SD d'];
const DIGITS = [0, 1, 3, 0, 1, 3];

function isClose(ours: number, theirs: number, column: number): boolean {
  const allowed = [0.2 * Math.abs(theirs), 7, 0.04, 0.2 * theirs, 0.1 * theirs, 0.1 * theirs][
    column
  ];
  return !(Math.abs(ours - theirs) > allowed);
}

export async function adcTable(): Promise<string> {
  const rows: string[][] = [];
  for (const noise of ['rician', 'shifted-normal', 'normal'] as const) {
    for (const snr of [4, 6, 10, 15] as const) {
      const sigma = 500 / snr;
      const volumes = noisyVoxels(REPLICATES, () => adcSignal, sigma, new Random(snr));
      const { maps, flagged } = await fitRician({ volumes, bvals: ADC_B }, { link: 'adc', noise });
      const errors = [
        maps.sigma.map((estimate) => estimate ** 2 - sigma ** 2),
        maps.s0.map((estimate) => estimate - 500),
        maps.adc.map((estimate) => 1000 * estimate - 2),
      ].map((values) => values.filter((_, voxel) => (maps.flags[voxel] & 2) === 0));
      const cells = [...errors.map(mean), ...errors.map(standardDeviation)].map((ours, column) => {
        const theirs = PUBLISHED[noise][snr][column];
        const text = `${ours.toFixed(DIGITS[column])} (${Number.isNaN(theirs) ? 'misprint' : theirs})`;
        return snr < 6 || isClose(ours, theirs, column) ? text : `**${text}**`;
      });
      rows.push([noise, String(snr), ...cells, String(flagged.unconverged)]);
    }
  }
  return `${REPLICATES} replicates a row, so the Monte Carlo error of a bias is its SD over 63.\n\n${markdownTable(['Noise', 'S0/σ', ...COLUMNS, 'Not converged'], rows)}`;
}

export async function tensorBias(): Promise<string> {
  const fa = 0.6;
  const md = 0.8e-3;
  const methods = ['iwls', 'nlls', 'rician'] as const;
  const rows: string[][] = [];
  for (const b of [1000, 2000, 3000]) {
    for (const snr of [5, 10, 20, 40]) {
      const gradients = scheme(5, 60, [b]);
      const random = new Random(b, snr);
      const volumes = noisyVoxels(
        REPLICATES,
        () => signalOf(fibreOf(fa, md, randomDirection(random)), gradients, snr),
        1,
        random,
      );
      const fits: ScanFit[] = [];
      for (const method of methods)
        fits.push(await fitTensor({ volumes, ...gradients }, { method }));
      fits.push(await fitTensor({ volumes, ...gradients, sigma: 1 }, { method: 'rician' }));
      const cells = fits.map(({ maps, flagged }) => {
        const [meanMd, meanFa] = [maps.md, maps.fa].map((values) =>
          mean(values.filter((_, voxel) => (maps.flags[voxel] & 2) === 0)),
        );
        const failed = Math.round((100 * flagged.unconverged) / REPLICATES);
        return `${(100 * (meanMd / md - 1)).toFixed(1)}%, ${(meanFa - fa).toFixed(3)}${failed > 0 ? ` (${failed}% fail)` : ''}`;
      });
      rows.push([String(b), String(snr), ...cells]);
    }
  }
  return `${REPLICATES} voxels a row.\n\n${markdownTable(['b', 'S0/σ', ...methods, 'rician, σ known'], rows)}`;
}

export async function errorCoverage(): Promise<string> {
  const random = new Random(1);
  const gradients = scheme(5, 60, [1000]);
  const scan = {
    ...gradients,
    volumes: noisyVoxels(
      REPLICATES,
      () => signalOf(fibreOf(0.6, 0.8e-3, randomDirection(random)), gradients, 20),
      1,
      random,
    ),
  };
  const times = range(12).map((step) => 20 + 30 * step * step);
  const echoes = range(12).map((step) => 10 + 15 * step);
  const design = range(40).map((row) => [1, (row >> 2) % 2]);
  const fit = (
    means: number[],
    arrays: Partial<ScanArrays>,
    link: FitRicianOptions['link'],
  ): Promise<ScanFit> =>
    fitRician({ volumes: noisyVoxels(REPLICATES, () => means, 25, random), ...arrays }, { link });
  const cases: [
    name: string,
    fit: ScanFit,
    truth: Record<string, number>,
    volumes: number,
    parameters: number,
  ][] = [];
  for (const method of ['ols', 'iwls', 'nlls', 'shifted-normal', 'rician'] as const) {
    const isLikelihood = method !== 'ols' && method !== 'iwls';
    cases.push([
      `tensor, ${method}`,
      await fitTensor(scan, { method, standardErrors: true }),
      { fa: 0.6, md: 0.8e-3 },
      isLikelihood ? 65 : 58,
      58,
    ]);
  }
  cases.push(
    ['adc', await fit(adcSignal, { bvals: ADC_B }, 'adc'), { adc: 2e-3 }, 23, 21],
    [
      't1',
      await fit(
        times.map((time) => 500 * (1 - 2 * Math.exp(-time / 900))),
        { times },
        't1',
      ),
      { t1: 900 },
      12,
      10,
    ],
    [
      't2',
      await fit(
        echoes.map((time) => 500 * Math.exp(-time / 80)),
        { times: echoes },
        't2',
      ),
      { t2: 80 },
      12,
      10,
    ],
    [
      'linear',
      await fit(
        design.map(([, on]) => 100 + 10 * on),
        { design },
        'linear',
      ),
      { beta: 100 },
      40,
      38,
    ],
  );
  const rows = cases.flatMap(([name, { maps }, truth, divisor, df]) =>
    Object.entries(truth).map(([key, value]) => {
      const ratios = maps[key]
        .slice(0, REPLICATES)
        .map((estimate, voxel) => Math.abs(estimate - value) / maps[`${key}_se`][voxel]);
      const tails = ratios.map(
        (ratio) => 2 * Math.exp(logUpperT(ratio * Math.sqrt(df / divisor), df)),
      );
      return [
        name,
        key,
        markedRate(shareAtMost(ratios, 1.96), REPLICATES, 0.95),
        checkedCoverage({
          cell: `${name}: ${key}`,
          rate: 1 - shareAtMost(tails, 0.05),
          replicates: REPLICATES,
        }),
      ];
    }),
  );
  return `${REPLICATES} voxels a row. Monte Carlo error ${standardError(0.05, REPLICATES).toFixed(3)}.\n\n${markdownTable(['Fit', 'Quantity', '± 1.96 SE', 'Small-sample interval'], rows)}`;
}
