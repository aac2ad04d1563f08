// The covariance-weighted estimator beside the tables of Cai, Xue, Pu and Yan (2020), and on thinned real profiles.
import { existsSync } from 'node:fs';
import {
  fitVaryingCoefficient,
  type FitVaryingCoefficientOptions,
  type VaryingTables,
} from '../../../src/index.js';
import { transpose } from '../../../src/math/matrices.js';
import { Random } from '../../../src/math/probability/random.js';
import { mean, range, standardDeviation } from '../../../src/math/vectors.js';
import {
  solveEquations,
  sumEquations,
} from '../../../src/methods/tracts/varying-coefficient/model/covariance-weighted/equations.js';
import { findWindows } from '../../../src/methods/tracts/varying-coefficient/model/covariance-weighted/windows.js';
import { Interpolation, knotsFor, observedPart } from '../../../src/stats/functional/curves.js';
import { markdownTable } from '../../markdown.js';
import { firstMsVisits, MS_PROFILES } from '../../refund.js';
import {
  PAPER_CURVES,
  paperCurves,
  type PaperStudy,
  thinProfiles,
} from '../../simulator/tracts/sparse.js';

const RUNS = 100;
const KNOTS = 41;
const PILOT = 0.12;
const BANDWIDTH = 0.3;
const TERMS = ['intercept', 'x1', 'x2'];

function fitPaper(
  { arrays }: PaperStudy,
  options: FitVaryingCoefficientOptions,
): Promise<VaryingTables> {
  return fitVaryingCoefficient(arrays, {
    estimator: 'covariance-weighted',
    formula: '~ x1 + x2',
    contrasts: { x1: 'x1' },
    knots: KNOTS,
    resamples: 0,
    threads: 1,
    ...options,
  });
}

/** Each curve's mean squared error. */
async function weightedErrors(
  study: PaperStudy,
  options: FitVaryingCoefficientOptions,
): Promise<number[]> {
  const { coefficients } = await fitPaper(study, options);
  return TERMS.map((name, at) =>
    mean(
      coefficients
        .filter(({ term }) => term === name)
        .map((row) => (row.estimate - PAPER_CURVES[at](row.position)) ** 2),
    ),
  );
}

/** The same for the unweighted first fit, which the paper calls Local. */
function localErrors({ arrays: { tracts, covariates } }: PaperStudy): number[] {
  const positions = Float64Array.from(tracts.tract.positions!);
  const [x1, x2] = [covariates!.x1, covariates!.x2] as number[][];
  const data = {
    curves: tracts.tract.metrics.fa.map((own) => observedPart(Float64Array.from(own))),
    grid: new Interpolation(knotsFor(positions, KNOTS), positions),
    rows: transpose([x1.map(() => 1), x1, x2]),
  };
  const fit = solveEquations(sumEquations(data, findWindows(data, BANDWIDTH))[0]);
  return PAPER_CURVES.map((curve, at) =>
    mean(data.grid.knots.map((time, knot) => (fit[3 * knot + at] - curve(time)) ** 2)),
  );
}

const PUBLISHED: [
  subjects: number,
  points: number | 'scheduled',
  local: string,
  proposed: string,
][] = [
  [200, 5, '0.085, 0.098, 0.105', '0.081, 0.094, 0.100'],
  [400, 5, '0.065, 0.071, 0.075', '0.062, 0.068, 0.072'],
  [150, 13, '0.085, 0.093, 0.102', '0.080, 0.088, 0.097'],
  [200, 'scheduled', '0.076, 0.083, 0.093', '0.073, 0.080, 0.089'],
];

export async function sparseErrors(): Promise<string> {
  const rows: string[][] = [];
  const given = { bandwidth: BANDWIDTH, pilotBandwidth: PILOT };
  for (const [subjects, points, local, proposed] of PUBLISHED) {
    const runs: number[][] = [];
    for (const seed of range(RUNS)) {
      const study = paperCurves(subjects, points, seed);
      const errors = localErrors(study);
      for (const options of [{ ...given, solution: 'one-pass' } as const, given, {}])
        errors.push(...(await weightedErrors(study, options)));
      runs.push(errors);
    }
    const errors = transpose(runs).map((own) => Math.sqrt(mean(own)).toFixed(3));
    const [unweighted, ...weighted] = range(4).map((at) =>
      errors.slice(3 * at, 3 * at + 3).join(', '),
    );
    rows.push([`${subjects}, ${points}`, local, unweighted, proposed, ...weighted]);
  }
  const columns = [
    'Subjects, values',
    'Unweighted, published',
    'ours',
    'Weighted, published',
    '`one-pass`',
    '`fixed-point`',
    'Defaults',
  ];
  return `${markdownTable(columns, rows)}\n\n${RUNS} studies each. The Monte Carlo error is about ${Math.round(100 / Math.sqrt(2 * RUNS))}% of each figure, at most.`;
}

export async function sparseReconstruction(): Promise<string> {
  const rows: string[][] = [];
  for (const [subjects, published] of [
    [100, '0.301 (0.039)'],
    [200, '0.246 (0.028)'],
    [400, '0.207 (0.017)'],
  ] as const) {
    const errors = new Float64Array(RUNS);
    for (const seed of range(RUNS)) {
      const study = paperCurves(subjects, 'scheduled', seed);
      const { curves } = await fitPaper(study, {
        individualCurves: true,
        bandwidth: BANDWIDTH,
        knots: 50,
      });
      const squares = curves.map(
        (row, at) => (row.deviation - study.deviationOf(Math.floor(at / 50), row.position)) ** 2,
      );
      errors[seed] = Math.sqrt(mean(squares));
    }
    rows.push([
      String(subjects),
      published,
      `${mean(errors).toFixed(3)} (${standardDeviation(errors).toFixed(3)})`,
    ]);
  }
  return `${markdownTable(['Subjects', 'Published', 'Ours'], rows)}\n\n${RUNS} studies each, with the SD over studies in brackets.`;
}

export async function sparseOnRealData(): Promise<string> {
  if (!existsSync(MS_PROFILES)) return `Skipped: there is no ${MS_PROFILES}.`;
  const { profiles, covariates } = await firstMsVisits();
  const fit = (fa: Float64Array[], options: FitVaryingCoefficientOptions): Promise<VaryingTables> =>
    fitVaryingCoefficient(
      { tracts: { cca: { metrics: { fa } } }, covariates },
      {
        formula: '~ case + sex',
        contrasts: { case: 'case' },
        resamples: 1000,
        threads: 1,
        ...options,
      },
    );
  const whole = (await fit(profiles, {})).local;
  const rows: string[][] = [];
  for (const estimator of ['local-linear', 'covariance-weighted'] as const) {
    const outcomes: number[][] = [];
    for (const seed of range(20)) {
      const thin = thinProfiles(profiles, 15, new Random(seed));
      const { local, global } = await fit(thin, {
        estimator,
        ...(estimator !== 'local-linear' && { knots: 47 }),
      });
      const squares = local.map(
        ({ effect, position }) => (effect - whole[position - 1].effect) ** 2,
      );
      outcomes.push([
        mean(squares.filter((own) => !Number.isNaN(own))),
        Number(global[0].p <= 0.05),
      ]);
    }
    const [squares, found] = transpose(outcomes).map(mean);
    rows.push([`\`${estimator}\``, Math.sqrt(squares).toFixed(4), found.toFixed(2)]);
  }
  return `${markdownTable(['Estimator', 'RMS distance', 'Share with p ≤ 0.05'], rows)}\n\n20 thinnings.`;
}
