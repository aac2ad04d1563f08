// Fits one tract's metrics, and tests each contrast in them: one by one, and jointly.
import { InputError, type Warn } from '../../../../common/errors.js';
import { counted, quote } from '../../../../common/wording.js';
import type { Device } from '../../../../compute/device.js';
import type { Multipliers } from '../../../../compute/multiplier-model.js';
import { nodeShares, type Tract } from '../../../../domain/tract.js';
import type { Rows } from '../../../../math/matrices.js';
import type { Contrast } from '../../../../stats/design/contrasts.js';
import type { Design } from '../../../../stats/design/design.js';
import type { ErrorsOption } from '../../../../stats/errors/procedure.js';
import {
  allowForErrors,
  chooseCurveErrors,
  type CurveErrors,
} from '../../../../stats/functional/curve-errors.js';
import type {
  CurveData,
  CurveFit,
  Estimator,
  Tested,
} from '../../../../stats/functional/estimator.js';
import { allowForFit } from '../../../../stats/functional/small-samples.js';
import { rowsWith, TractDesign } from '../../../../stats/functional/tract-design.js';
import {
  type Band,
  simultaneousBand,
  standardErrors,
} from '../../../../stats/resampling/curves/bands.js';
import { type FlipTest, flipTest } from '../../../../stats/resampling/curves/flip-test.js';
import { commonProfiles, haveSameGaps, repeatedMetric } from './joint-metrics.js';

export interface VaryingAnalysis {
  design: Design;
  contrasts: readonly Contrast[];
  /** Each scan's independent unit, numbered from 0. */
  units: readonly number[];
  unitCount: number;
  estimator: Estimator;
  joint: boolean;
  alpha: number;
  errors: ErrorsOption;
  /** Throws an InputError if the tests of this contrast would not hold their level. */
  checkTest?: (fit: MetricFit, rows: Rows, place: string) => void;
  /** The same draws serve every tract, so that their maxima can be compared. */
  resampling?: { flips: Multipliers; normals: Multipliers; device: Device };
  warn: Warn;
}

export interface MetricFit {
  metric: string;
  design: TractDesign;
  data: CurveData;
  fit: CurveFit;
}

export interface CurveTest extends FlipTest, Partial<Band> {
  tract: string;
  /** For a joint test, the metrics joined by "+". */
  metric: string;
  isJoint: boolean;
  contrast: string;
  nodes: Float64Array;
  positions: Float64Array;
  scans: number;
  n: Float64Array;
  /** How many curves the null hypothesis sets to 0. */
  tested: number;
  effect?: Float64Array;
  se?: Float64Array;
  errors?: CurveErrors;
}

export interface TractResult {
  tract: string;
  nodes: Float64Array;
  positions: Float64Array;
  fits: MetricFit[];
  tests: CurveTest[];
}

/** One metric's part in the tests of one contrast. */
interface Member extends MetricFit, Tested<CurveFit> {
  errors?: CurveErrors;
}

type Grid = Pick<TractResult, 'tract' | 'nodes' | 'positions'>;

function unitsOf(
  { rows }: TractDesign,
  { units, unitCount }: VaryingAnalysis,
): { units: Int32Array; unitCount: number } {
  return { units: rows.map((row) => units[row]), unitCount };
}

function fitMetric(
  tract: Tract,
  metric: string,
  profiles: Rows,
  analysis: VaryingAnalysis,
): MetricFit | undefined {
  const design = new TractDesign(analysis.design, rowsWith(profiles));
  const { basis, covariates, rows } = design;
  const data = {
    positions: tract.positions,
    profiles: Array.from(rows, (row) => profiles[row]),
    basis,
    covariates,
    ...unitsOf(design, analysis),
  };
  const place = `${quote(metric)} of ${quote(tract.name)}`;
  if (rows.length < basis.length + 2)
    return void analysis.warn(
      `Left out ${quote(tract.name)} where it has only ${counted(rows.length, 'scan')}.`,
    );
  try {
    const warn: Warn = (message) => analysis.warn(`For ${place}: ${message}`);
    return { metric, design, data, fit: analysis.estimator.fit(data, warn) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    analysis.warn(`Left out ${place}: ${error.message.replace(/\.$/, '')}.`);
    return undefined;
  }
}

/** The fits of the joint test, which are on the scans and nodes that all metrics have. */
function jointFits(
  tract: Tract,
  fits: MetricFit[],
  analysis: VaryingAnalysis,
): MetricFit[] | undefined {
  const names = fits.map(({ metric }) => metric);
  const all = names.map((metric) => tract.metrics.get(metric)!);
  const common = haveSameGaps(all) ? all : commonProfiles(all);
  const units = new Set(Array.from(rowsWith(common[0]), (row) => analysis.units[row])).size;
  const repeated = repeatedMetric(common);
  const obstacle =
    units < analysis.design.columns.length + names.length + 2
      ? `Some tracts have too few subjects for a joint test of ${counted(names.length, 'metric')}`
      : repeated !== undefined &&
        `${quote(names[repeated])} is a weighted sum of other metrics, so they cannot be tested jointly`;
  if (obstacle)
    return void analysis.warn(`${obstacle}. Choose fewer "metrics", or set "joint" to false.`);
  if (common === all) return fits;
  const refits = names.map((metric, at) =>
    fitMetric(tract, metric, common[at], { ...analysis, warn: () => {} }),
  );
  if (refits.every((fit) => fit !== undefined)) return refits;
  return void analysis.warn(
    `The metrics of ${quote(tract.name)} share too few values for a joint test.`,
  );
}

/** Undefined, with a warning, if these scans cannot test it. */
function weightsOf(
  contrast: Contrast,
  { design }: MetricFit,
  tract: string,
  analysis: VaryingAnalysis,
): Rows | undefined {
  const rows = design.rowsFor(contrast.weights);
  const isTestable = (row: Float64Array): boolean =>
    allowForFit(design.scanWeights(row), design.basis, unitsOf(design, analysis)).df > 0;
  if (rows?.every(isTestable)) return rows;
  const cause = rows
    ? 'it rests on one subject, whose variance is unknown'
    : 'the scans that have that tract cannot estimate it';
  return void analysis.warn(
    `Contrast ${quote(contrast.name)} is not tested on ${quote(tract)}: ${cause}.`,
  );
}

function memberOf(
  fit: MetricFit,
  contrast: Contrast,
  tract: string,
  analysis: VaryingAnalysis,
): Member | undefined {
  const rows = weightsOf(contrast, fit, tract, analysis);
  if (!rows) return undefined;
  if (!analysis.resampling) return { ...fit, contrast: rows };
  analysis.checkTest?.(fit, rows, `${quote(contrast.name)} in ${tract} ${fit.metric}`);
  const choices = rows.flatMap((row) => chooseCurveErrors(fit.data, row, analysis.errors) ?? []);
  // Without a band, only unequal variances change anything.
  const errors = choices.find(({ variances }) => variances || contrast.kind === 't');
  return { ...fit, contrast: rows, errors, variances: errors?.variances };
}

async function testCurves(
  grid: Grid,
  contrast: Contrast,
  members: readonly Member[],
  { estimator, resampling, alpha }: VaryingAnalysis,
): Promise<CurveTest> {
  const [{ fit, design, contrast: rows, errors }] = members;
  // With a mean of 1, an even tract's global statistic is the plain sum.
  const weights = nodeShares(grid.positions).map((share) => share * grid.positions.length);
  const test: CurveTest = {
    ...grid,

    metric: members.map(({ metric }) => metric).join('+'),
    isJoint: members.length > 1,
    contrast: contrast.name,
    scans: design.rows.length,
    n: fit.n,
    errors: members.length > 1 ? members.find(({ variances }) => variances)?.errors : errors,
    tested: rows.length * members.length,
    ...(await flipTest(estimator.terms(members), weights, resampling)),
  };
  if (members.length > 1 || contrast.kind !== 't') return test;
  const estimate = allowForErrors(fit.estimate(rows[0]), errors);
  const band =
    resampling && (await simultaneousBand(estimate, alpha, resampling.normals, resampling.device));
  const se = standardErrors(estimate).map((value, node) => (estimate.df[node] > 0 ? value : NaN));
  return { ...test, effect: estimate.effect, se, ...band };
}

export async function fitTract(tract: Tract, analysis: VaryingAnalysis): Promise<TractResult> {
  const positions = analysis.estimator.grid?.(tract) ?? tract.positions;
  const isOwnGrid =
    positions.length === tract.nodes.length &&
    positions.every((position, at) => position === tract.positions[at]);
  const grid = {
    tract: tract.name,
    positions,
    nodes: isOwnGrid ? tract.nodes : positions.map((_, node) => node + 1),
  };
  const fits = [...tract.metrics].flatMap(
    ([metric, profiles]) => fitMetric(tract, metric, profiles, analysis) ?? [],
  );
  const joint = analysis.joint && fits.length > 1 ? jointFits(tract, fits, analysis) : undefined;
  const tests: CurveTest[] = [];
  for (const contrast of analysis.contrasts) {
    const prepared = new Map(
      [...new Set([...fits, ...(joint ?? [])])].map((fit) => [
        fit,
        memberOf(fit, contrast, tract.name, analysis),
      ]),
    );
    for (const members of [...(joint ? [joint] : []), ...fits.map((fit) => [fit])]) {
      const tested = members.map((fit) => prepared.get(fit));
      if (!tested.every((member) => member !== undefined)) continue;
      tests.push(await testCurves(grid, contrast, tested, analysis));
    }
  }
  return { ...grid, fits, tests: tests.filter(({ stat }) => !stat.every(Number.isNaN)) };
}
