// The gmm estimator beside Table 1 of Guha Niyogi, Zhong and Zhou.
import { OrthonormalBasis } from '../../../src/math/linear/orthonormal-basis.js';
import { Random } from '../../../src/math/probability/random.js';
import { dot, mean, range, standardDeviation } from '../../../src/math/vectors.js';
import {
  GmmFit,
  type GmmSettings,
} from '../../../src/methods/tracts/varying-coefficient/model/gmm/gmm.js';
import { tractLattice } from '../../../src/methods/tracts/varying-coefficient/model/gmm/lattice.js';
import { markdownTable } from '../../markdown.js';

const WEIGHTS = ['spectral', 'pointwise', 'model'] as const;
const TABLE_RUNS = 500;
const TABLE_NODES = 200;
const SIGNAL_TO_NOISE = 0.5;

/** Each variance function, with the published errors of least squares and of the GMM. */
const CASES: Record<string, [variance: (x: number) => number, Record<number, [number, number]>]> = {
  'S.0': [() => 1, { 100: [0.0189, 0.0198], 500: [0.0041, 0.0042] }],
  'S.1': [(x) => (1 + (x * x) / 2) ** 2, { 100: [0.0516, 0.0292], 500: [0.0106, 0.005] }],
  'S.2': [(x) => Math.exp(1 + (x * x) / 2), { 100: [0.0812, 0.0134], 500: [0.0209, 0.0015] }],
  'S.4': [(x) => (1 + Math.abs(x) / 2) ** 2, { 100: [0.0309, 0.0303], 500: [0.0065, 0.0063] }],
};

const tablePositions = Float64Array.from(range(TABLE_NODES), (node) => (node + 0.5) / TABLE_NODES);
const angles = tablePositions.map((position) => 2 * Math.PI * position);
const tableTruth = angles.map(Math.cos);
const tableShapes = [
  angles.map((angle) => (1.5 - Math.sin(angle) - Math.cos(angle)) / Math.sqrt(3.25)),
  angles.map((angle) => Math.SQRT2 * Math.sin(2 * angle)),
];

/** One run's mean squared errors: of least squares, then of each weight. */
function tableRun(variance: (x: number) => number, subjects: number, random: Random): number[] {
  const x = Float64Array.from(range(subjects), () => 1 + random.normal());
  const level = (0.5 * dot(x, x)) / subjects / SIGNAL_TO_NOISE ** 2 / (4.5 * mean(x.map(variance)));
  const rows = Array.from(x, (own) => {
    const [first, second] = [3, 1.5].map(
      (share) => Math.sqrt(share * level * variance(own)) * random.normal(),
    );
    return tableTruth.map(
      (value, node) => own * value + first * tableShapes[0][node] + second * tableShapes[1][node],
    );
  });
  const data = {
    lattice: tractLattice(tablePositions),
    rows,
    covariates: [x],

    basis: OrthonormalBasis.of([x]).vectors,
    units: Int32Array.from(range(subjects)),
    unitCount: subjects,
  };
  const length = Math.sqrt(dot(x, x));
  const errorOf = (fit: GmmFit): number =>
    mean(fit.coefficients()[0].map((value, node) => (value / length - tableTruth[node]) ** 2));
  const fit = new GmmFit(data, { momentWeight: 'model' });
  // The weights share these, so they are found once.
  const shared = { bandwidth: fit.smoothing.bandwidth, variances: fit.weighting.model.variances };
  const others: GmmSettings[] = [
    { momentWeight: 'model', variances: x.map(() => 1) },
    { momentWeight: 'spectral', ...shared },
    { momentWeight: 'pointwise', ...shared },
  ];
  return [...others.map((settings) => errorOf(new GmmFit(data, settings))), errorOf(fit)];
}

export function gmmTable(): Promise<string> {
  const rows: string[][] = [];
  for (const subjects of [100, 500])
    for (const [name, [variance, published]] of Object.entries(CASES)) {
      const runs = range(TABLE_RUNS).map((run) =>
        tableRun(variance, subjects, new Random(rows.length + 1, run)),
      );
      const [unweighted, ...weighted] = runs[0].map((_, column) => {
        const errors = Float64Array.from(runs, (run) => run[column]);
        return `${mean(errors).toFixed(4)} (${Math.round((100 * standardDeviation(errors)) / mean(errors) / Math.sqrt(TABLE_RUNS))}%)`;
      });
      const [first, second] = published[subjects].map((error) => error.toFixed(4));
      rows.push([name, String(subjects), first, unweighted, second, ...weighted]);
    }
  return Promise.resolve(
    [
      `Mean squared error of the curve over ${TABLE_RUNS} runs, with its relative Monte Carlo error; ${TABLE_NODES} nodes, signal-to-noise ratio ${SIGNAL_TO_NOISE}.`,
      markdownTable(
        ['Case', 'n', 'Least squares, published', 'ours', 'GMM, published', ...WEIGHTS],
        rows,
      ),
    ].join('\n\n'),
  );
}
