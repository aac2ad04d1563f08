import { CORRECTION_NAMES, describeFdr } from '../../../analysis/reports/inference-wording.js';
import { effectParts, percent } from '../../../analysis/reports/tracts/effects.js';
import {
  type ComponentRow,
  eigenfunctionFigures,
} from '../../../analysis/reports/tracts/profiles.js';
import {
  pagedParts,
  type TractFigures,
  type TractView,
} from '../../../analysis/reports/tracts/tract-report.js';
import { counted, joined } from '../../../common/wording.js';
import { errorsMethods } from '../shared/model/error-choices.js';
import type { VaryingModelOptions } from './options.js';

const ESTIMATORS = {
  'local-linear':
    'local linear least squares, as in FADTTS (Zhu et al. 2011; Zhu, Li and Kong 2012)',
  gmm: "the local linear generalised method of moments, which allows for each scan's variance (Guha Niyogi, Zhong and Zhou)",
  'covariance-weighted': 'covariance-weighted local linear equations (Cai, Xue, Pu and Yan 2020)',
};

function describeMethod(
  { stored, study }: TractView,
  options: VaryingModelOptions,
  corrections: readonly string[],
): string {
  const { estimator, bandwidth, alpha, acrossTracts, acrossContrasts, pValues } = options;
  const { resamples, global } = stored.summary.results as {
    resamples: number;
    global: { metric: string; tract: string }[];
  };
  const hasJoint = global.some(
    ({ tract, metric }) => !study.tracts.find(({ name }) => name === tract)!.metrics.has(metric),
  );
  const rates = corrections.map((name) =>
    name === 'fdr'
      ? describeFdr(options.fdrMethod)
      : 'the family-wise error rate (by the maximum statistic)',
  );
  const family = `${acrossTracts ? 'over all tracts and metrics' : 'along each tract and metric'}${acrossContrasts ? ' and all contrasts' : ''}`;
  return [
    `Coefficient curves were estimated by ${ESTIMATORS[estimator]}, with ${bandwidth ? `a bandwidth of ${bandwidth}` : 'cross-validated bandwidths'}${options.biasCorrection ? ' and a correction for smoothing bias' : ''}.`,
    hasJoint && "Each contrast was tested in a tract's metrics jointly, and in each alone.",
    resamples > 0 &&
      `Two-sided tests used a wild bootstrap with ${counted(resamples, 'sign flip')} of ${study.blocks ? `all scans that share a value of ${study.subject}` : 'whole scans'}. Whole-tract p-values were adjusted over tracts and metrics by the step-down method of Westfall and Young (1993). The ${percent(alpha)} bands are simultaneous along each curve, with sandwich standard errors (Bell and McCaffrey 2002).`,
    errorsMethods(stored.summary.results),
    (resamples === 0 || pValues === 'parametric') &&
      "The nodes' uncorrected p-values came from the chi-squared distribution.",
    rates.length > 0 && `At single nodes we controlled ${joined(rates)} at ${alpha}, ${family}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export async function varyingFigures(
  view: TractView,
  options: VaryingModelOptions,
): Promise<TractFigures> {
  const { alpha, resamples } = options;
  const asked: readonly string[] = options.correction ?? ['fwe', 'fdr'];
  const corrections = (['fwe', 'fdr'] as const).filter(
    (name) => asked.includes(name) && (name === 'fdr' || resamples > 0),
  );
  const leading = corrections.at(0);
  const effects = await effectParts(view.stored, view.local, {
    band: resamples > 0 ? `a simultaneous ${percent(alpha)} band` : undefined,
    marked: leading && `survive ${CORRECTION_NAMES[leading]} at ${alpha}`,
    isMarked: (row) => leading !== undefined && row[`p_${leading}`] <= alpha,
  });
  const components = eigenfunctionFigures(
    await view.stored.records<ComponentRow>('eigenfunctions'),
    'The main ways in which scans deviate from the model, with their shares of that variance.',
  );
  return {
    parts: [...effects, ...pagedParts('Eigenfunctions', components)],
    methods: describeMethod(view, options, corrections),
  };
}
