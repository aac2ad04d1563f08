// The size and power of the goodness-of-fit tests.
import { MISFIT_TESTS } from '../../../src/compute/signal/misfit.js';
import { fitTensor, type FitTensorOptions } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { mean, range } from '../../../src/math/vectors.js';
import { checkedPlainRate } from '../../cells.js';
import { markdownTable } from '../../markdown.js';
import { markedRate, shareAtMost } from '../../rates.js';
import {
  fibreOf,
  noisyVoxels,
  randomDirection,
  type Scheme,
  scheme,
  signalOf,
} from '../../simulator/diffusion/diffusion.js';
import { checkedRate, type Measurement } from '../../verdict.js';

const NAMES = MISFIT_TESTS.map((test) => test.toUpperCase());
const TWO_SHELLS = scheme(6, 30, [1000, 3000]);
const ONE_SHELL = scheme(5, 45, [1000]);

const along = (axis: number, gradients: Scheme): number[] =>
  signalOf(
    {
      axial: 1.7e-3,
      radial: 0.2e-3,
      direction: range(3).map((coordinate) => Number(coordinate === axis)),
    },
    gradients,
    150,
  );
const crossing = along(0, TWO_SHELLS).map(
  (value, volume) => (value + along(1, TWO_SHELLS)[volume]) / 2,
);
const moved = [
  ...along(1, ONE_SHELL).slice(0, 25),
  ...signalOf(fibreOf(0, 0.7e-3, [1, 0, 0]), ONE_SHELL, 150).slice(25),
];

/** Tables 2.2 and 2.3 of Li (2009). */
const CASES: [
  name: string,
  gradients: Scheme,
  means: number[],
  snr: number,
  published: number[],
][] = [
  ['One tensor', TWO_SHELLS, along(0, TWO_SHELLS), 10, [0.04, 0.04, 0.04, 0.04]],
  ['One tensor', TWO_SHELLS, along(0, TWO_SHELLS), 25, [0.04, 0.03, 0.05, 0.04]],
  ['Crossing', TWO_SHELLS, crossing, 10, [0.23, 0.08, 0.22, 0.12]],
  ['Crossing', TWO_SHELLS, crossing, 25, [0.75, 0.14, 0.71, 0.19]],
  ['Motion', ONE_SHELL, moved, 25, [0.13, 0.13, 0.1, 0.31]],
];

/** For each test and kind of p, the outcome of each scan. Each scan has its own multipliers. */
async function overScans(
  scans: number,
  volumesOf: (random: Random) => Float64Array[],
  gradients: Scheme,
  options: FitTensorOptions,
): Promise<Record<'raw' | 'fdr' | 'fwe', number>[]> {
  const outcomes = MISFIT_TESTS.map(() => ({ raw: 0, fdr: 0, fwe: 0 }));
  for (const seed of range(scans)) {
    const volumes = volumesOf(new Random(seed, 2 ** 31));
    const { maps } = await fitTensor(
      { volumes, ...gradients },
      { method: 'rician', diagnostics: 'goodness-of-fit', seed, ...options },
    );
    MISFIT_TESTS.forEach((test, index) => {
      outcomes[index].raw += shareAtMost(maps[`${test}.p`], 0.05) / scans;
      for (const kind of ['fdr', 'fwe'] as const)
        outcomes[index][kind] += Number(shareAtMost(maps[`${test}.p_${kind}`], 0.05) > 0) / scans;
    });
  }
  return outcomes;
}

export async function misfitPower(): Promise<string> {
  const rows: string[][] = [];
  for (const [name, gradients, means, snr, published] of CASES) {
    const row = [name, String(snr), published.map((rate) => rate.toFixed(2)).join(' ')];
    for (const options of [{}, { multipliers: 'normal' }] as const) {
      const rates = await overScans(
        40,
        (random) => noisyVoxels(100, () => means, 150 / snr, random),
        gradients,
        { resamples: 1000, ...options },
      );
      const isJudged = name === 'One tensor' && !('multipliers' in options);
      const cells = rates.map(({ raw }, at) =>
        isJudged
          ? checkedPlainRate({
              cell: `${name}, S0/σ ${snr}: ${NAMES[at]}`,
              rate: raw,
              replicates: 4000,
            })
          : raw.toFixed(3),
      );
      row.push(cells.join(' '));
    }
    rows.push(row);
  }
  return `4,000 voxels a row, 1,000 resamples. Monte Carlo error 0.004 at a rate of 0.05.\n\n${markdownTable(['Truth', 'S0/σ', 'Published', 'Default', '`multipliers: normal`'], rows)}`;
}

export async function misfitFamilyRates(): Promise<string> {
  const studies: [
    name: string,
    gradients: Scheme,
    snr: number,
    voxels: number,
    scans: number,
    options?: FitTensorOptions,
  ][] = [
    ['One shell, S0/σ 20', ONE_SHELL, 20, 50, 1000],
    ['Two shells, S0/σ 10 (warns)', TWO_SHELLS, 10, 50, 1000],
    ['Two shells, S0/σ 25', TWO_SHELLS, 25, 50, 1000],
    ['20 directions, S0/σ 20', scheme(1, 20, [1000]), 20, 50, 1000],
    ['One shell, S0/σ 20', ONE_SHELL, 20, 2000, 200],
    ['One shell, `multipliers: normal`', ONE_SHELL, 20, 50, 1000, { multipliers: 'normal' }],
  ];
  const rows: string[][] = [];
  for (const [name, gradients, snr, voxels, scans, options] of studies) {
    const volumesOf = (random: Random): Float64Array[] =>
      noisyVoxels(
        voxels,
        () =>
          signalOf(
            fibreOf(0.8 * random.uniform(), 0.8e-3, randomDirection(random)),
            gradients,
            snr,
          ),
        1,
        random,
      );
    const rates = await overScans(scans, volumesOf, gradients, { resamples: 200, ...options });
    const isJudged = options?.multipliers === undefined;
    const measured = (column: string, rate: number): Measurement => ({
      cell: `${name}, ${voxels} voxels: ${column}`,
      rate,
      replicates: scans,
    });
    const plain = (column: string, rate: number): string =>
      isJudged ? checkedPlainRate(measured(column, rate)) : rate.toFixed(3);
    const marked = (column: string, rate: number): string =>
      isJudged ? checkedRate(measured(column, rate)) : markedRate(rate, scans);
    rows.push([
      name,
      `${scans} × ${voxels}`,
      rates.map(({ raw }, at) => plain(`${NAMES[at]} uncorrected`, raw)).join(' '),
      rates.map(({ fwe }, at) => marked(`${NAMES[at]} after FWE`, fwe)).join(' '),
      plain('after FDR', mean(rates.map(({ fdr }) => fdr))),
    ]);
    console.error(rows.at(-1)!.join('  '));
  }
  return `200 resamples. Each cell is ${NAMES.join(', ')}. Monte Carlo error 0.007 for 1,000 scans, and 0.015 for 200.\n\n${markdownTable(['Null scans', 'Scans × voxels', 'Uncorrected', 'Any voxel after FWE', 'Any after FDR, mean'], rows)}`;
}
