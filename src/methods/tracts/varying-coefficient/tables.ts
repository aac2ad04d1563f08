// The tidy tables of the varying-coefficient model.
import {
  type GlobalRow,
  type LocalRow,
  type NodeRow,
  type NullRow,
  nullRows,
  type Of,
} from '../../../analysis/tract/rows.js';
import { nodeShares } from '../../../domain/tract.js';
import { multiplyVector, transpose } from '../../../math/matrices.js';
import { addScaled, range, sum } from '../../../math/vectors.js';
import type { Design } from '../../../stats/design/design.js';
import type { ErrorsRow } from '../shared/model/error-choices.js';
import type { CorrectedTest } from './model/correct-tests.js';
import type { MetricFit, TractResult } from './model/fit-tract.js';

export type VaryingTables = {
  local: (LocalRow & Record<'lower' | 'upper', number>)[];
  global: GlobalRow[];
  /** Of the single metrics' statistics, each over its mean under the flips. */
  null: NullRow[];
  /** The curves whose errors were allowed for. A run puts them in its summary. */
  errors: ErrorsRow[];
  coefficients: (NodeRow & { term: string; estimate: number })[];
  variation: (NodeRow & Record<'deviation_sd' | 'noise_sd', number>)[];
  eigenfunctions: (NodeRow & Record<'component' | 'variance' | 'share' | 'value', number>)[];
  scores: (Of & { id: string; component: number; score: number })[];
  /** With the gmm estimator. */
  variances: (Of & { id: string; variance: number })[];
  /** With `individualCurves`. */
  curves: (NodeRow & { id: string; fitted: number; deviation: number })[];
};

export function testRows(
  tests: readonly CorrectedTest[],
  corrections: readonly string[],
): Pick<VaryingTables, 'local' | 'global' | 'null'> {
  const [hasFdr, hasFwe] = ['fdr', 'fwe'].map((name) => corrections.includes(name));
  const single = tests.filter(({ isJoint, familyMaxima }) => hasFwe && familyMaxima && !isJoint);
  return {
    null: nullRows(
      single,
      single.map(({ familyMaxima }) => familyMaxima!),
      'fwe',
    ),
    local: tests.flatMap(({ tract, metric, contrast, ...test }) =>
      Array.from(test.nodes, (node, at) => ({
        tract,
        metric,
        contrast,
        node,
        position: test.positions[at],
        n: test.n[at],
        effect: test.effect?.[at] ?? NaN,
        se: test.se?.[at] ?? NaN,
        stat: test.stat[at],
        p: test.p[at],
        p_fdr: hasFdr ? test.pFdr[at] : NaN,
        p_fwe: hasFwe ? (test.pFwe?.[at] ?? NaN) : NaN,
        lower: test.lower?.[at] ?? NaN,
        upper: test.upper?.[at] ?? NaN,
      })),
    ),
    global: tests.map(({ tract, metric, contrast, scans, global, globalP, adjustedP }) => ({
      tract,
      metric,
      contrast,
      n: scans,
      stat: global,
      p: globalP,
      p_adjusted: adjustedP,
    })),
  };
}

export type FitTables = Omit<VaryingTables, 'local' | 'global' | 'null' | 'errors'>;

/** @param ids One for each row of the study. */
export function fitRows(
  { tract, nodes, positions }: TractResult,
  { metric, design, fit }: MetricFit,
  { columns }: Design,
  ids: readonly string[],
  individualCurves: boolean,
): FitTables {
  const { deviations, components, noise } = fit;
  const alongTract = <Own extends object>(fieldsAt: (at: number) => Own): (NodeRow & Own)[] =>
    Array.from(nodes, (node, at) =>
      Object.assign({ tract, metric, node, position: positions[at] }, fieldsAt(at)),
    );
  const byNode = transpose(fit.coefficients);
  const idOf = (scan: number): string => ids[design.rows[scan]];
  const total = sum(components.variances);
  const squares = new Float64Array(nodes.length);
  for (const curve of deviations)
    for (let at = 0; at < curve.length; at++) squares[at] += curve[at] ** 2;
  const fitted = range(nodes.length).filter((at) => !Number.isNaN(squares[at]));
  const shares = nodeShares(Float64Array.from(fitted, (at) => positions[at]));
  const scoreOf = (curve: Float64Array, eigenfunction: Float64Array): number =>
    fitted.reduce((score, node, at) => score + shares[at] * curve[node] * eigenfunction[node], 0);
  return {
    coefficients: columns.flatMap(({ name }, column) => {
      const weights = design.weightsFor(columns.map((_, other) => Number(other === column)));
      const curve = weights && multiplyVector(byNode, weights);
      return curve ? alongTract((at) => ({ term: name, estimate: curve[at] })) : [];
    }),
    variation: alongTract((at) => ({
      deviation_sd: fit.deviationSd?.[at] ?? Math.sqrt(squares[at] / deviations.length),
      noise_sd: noise[at],
    })),
    eigenfunctions: components.functions.flatMap((values, rank) => {
      const variance = components.variances[rank];
      return alongTract((at) => ({
        component: rank + 1,
        variance,
        share: variance / total,
        value: values[at],
      }));
    }),
    scores: deviations.flatMap((curve, scan) =>
      components.functions.map((eigenfunction, rank) => ({
        tract,
        metric,
        id: idOf(scan),
        component: rank + 1,
        score: scoreOf(curve, eigenfunction),
      })),
    ),
    variances: Array.from(fit.scanVariances ?? [], (variance, scan) => ({
      tract,
      metric,
      id: idOf(scan),
      variance,
    })),
    curves: (individualCurves ? deviations : []).flatMap((deviation, scan) => {
      const whole = deviation.slice();
      design.basis.forEach((column, at) => addScaled(whole, column[scan], fit.coefficients[at]));
      return alongTract((at) => ({ id: idOf(scan), fitted: whole[at], deviation: deviation[at] }));
    }),
  };
}
