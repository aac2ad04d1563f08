// The Bayesian tract model's tidy tables. None holds a p-value.
import type { Convergence } from '../../../../stats/resampling/chains.js';
import type { ErrorsRow } from '../../shared/model/error-choices.js';

interface AtNode {
  node: number;
  position: number;
  n: number;
}

interface OfCurve {
  tract: string;
  metric: string;
  contrast: string;
}

export interface LocalRow extends OfCurve, AtNode, Convergence {
  /** The posterior mean and SD, their ratio, and the curve's simultaneous band. */
  effect: number;
  se: number;
  stat: number;
  lower: number;
  upper: number;
  /** That the effect is not negligible. NaN unless that has a size. */
  probability: number;
  significant: 0 | 1;
}

export interface GlobalRow extends OfCurve, Convergence {
  n: number;
  /** The largest size of a node's `stat`. */
  stat: number;
  /** What a node must pass: in SDs, or under the posterior FDR rule as a probability. */
  threshold: number;
  significant_nodes: number;
  converged: 0 | 1;
}

export interface CorrelationRow extends AtNode, Convergence {
  tract: string;
  metric: string;
  other_metric: string;
  /** None for the subjects' curves, less what the design explains. */
  contrast?: string;
  correlation: number;
  se: number;
}

export interface NoiseRow extends AtNode, Convergence {
  tract: string;
  metric: string;
  sd: number;
}

export interface ClusterRow extends Convergence {
  tract: string;
  quantity: string;
  n: number;
  mean: number;
  lower: number;
  upper: number;
}

export interface PairRow {
  tract: string;
  id: string;
  other_id: string;
  same_global: number;
  shared_factors: number;
}

export type BayesianTables = {
  local: LocalRow[];
  global: GlobalRow[];
  correlations: CorrelationRow[];
  noise: NoiseRow[];
  clusters: ClusterRow[];
  coclustering: PairRow[];
  /** The bands that were widened. A run puts them in its summary. */
  errors: ErrorsRow[];
};

const curve = ['tract', 'metric', 'contrast'] as const;
const node = ['node', 'position', 'n'] as const;
const band = ['lower', 'upper'] as const;
const mixing = ['rhat', 'ess'] as const;

export const COLUMNS = {
  local: [
    ...curve,
    ...node,
    'effect',
    'se',
    'stat',
    ...band,
    'probability',
    'significant',
    ...mixing,
  ],
  global: [...curve, 'n', 'stat', 'threshold', 'significant_nodes', ...mixing, 'converged'],
  correlations: [
    'tract',
    'metric',
    'other_metric',
    'contrast',
    ...node,
    'correlation',
    'se',
    ...mixing,
  ],
  noise: ['tract', 'metric', ...node, 'sd', ...mixing],
  clusters: ['tract', 'quantity', 'n', 'mean', ...band, ...mixing],
  coclustering: ['tract', 'id', 'other_id', 'same_global', 'shared_factors'],
} as const;
