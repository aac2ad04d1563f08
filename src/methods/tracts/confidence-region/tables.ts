// One curve's results as rows of tidy tables.
import type { TractPlan } from '../../../analysis/tract/method.js';
import { GLOBAL_COLUMNS, type GlobalRow } from '../../../analysis/tract/rows.js';
import type { Tract } from '../../../domain/tract.js';
import { scatter, sum } from '../../../math/vectors.js';
import { type Band, standardErrors } from '../../../stats/resampling/curves/bands.js';
import { type ErrorsRow, errorsRows } from '../shared/model/error-choices.js';
import type { Curve } from './model/curve.js';
import type { ContrastCurve } from './model/estimate-curves.js';
import type { Region } from './model/region.js';
import type { Calibration } from './model/settings.js';

const NAMES = ['tract', 'metric', 'contrast'] as const;
const LOCAL = ['node', 'position', 'n', 'effect', 'se', 'lower', 'upper'] as const;
const COMPONENT = ['component', 'share', 'effect', 'se', 'lower', 'upper'] as const;
const ALONG = ['component', 'node', 'position', 'value', 'effect', 'lower', 'upper'] as const;

type Names = Record<(typeof NAMES)[number], string>;
type Row<Columns extends readonly string[]> = Names & Record<Columns[number], number>;

/** NaN where a value does not apply. */
export type RegionTables = {
  global: (GlobalRow & { components: number; df: number; calibration: Calibration })[];
  local: Row<typeof LOCAL>[];
  components: Row<typeof COMPONENT>[];
  eigenfunctions: Row<typeof ALONG>[];
  /** The curves whose errors were allowed for. A run puts them in its summary. */
  errors: ErrorsRow[];
};

export const REGION_COLUMNS: TractPlan<RegionTables>['columns'] = {
  global: [...GLOBAL_COLUMNS, 'components', 'df', 'calibration'],
  local: [...NAMES, ...LOCAL],
  components: [...NAMES, ...COMPONENT],
  eigenfunctions: [...NAMES, ...ALONG],
};

const ALWAYS_DRAWN = 3;

export interface CurveResult {
  tract: Tract;
  metric: string;
  curve: Curve & ContrastCurve;
  region: Region;
  margins: Float64Array;
  band?: Band;
}

/** `p_adjusted` is left for the caller, who has the other tracts. */
export function curveRows(result: CurveResult): RegionTables {
  const { metric, curve, region, margins, band } = result;
  const { name: tract, nodes, positions } = result.tract;
  const { contrast } = curve;
  const spread = (values?: Float64Array): Float64Array => {
    const blank = nodes.map(() => NaN);
    return values ? scatter(values, curve.places, blank) : blank;
  };
  const [effect, se, lower, upper] = [
    curve.effect,
    standardErrors(curve),
    band?.lower,
    band?.upper,
  ].map(spread);

  // An eigenfunction's sign is arbitrary, so each is turned to make its coefficient positive.
  const total = sum(curve.variances);
  const components = Array.from(region.coefficients.map(Math.abs), (size, at) => ({
    tract,
    metric,
    contrast,
    component: at + 1,
    share: curve.variances[at] / total,
    effect: size,
    se: Math.sqrt(region.variances[at]),
    lower: size - margins[at],
    upper: size + margins[at],
  }));
  const eigenfunctions = components.flatMap(({ component, effect: size, lower: least }, at) => {
    if (component > ALWAYS_DRAWN && least <= 0) return [];
    return Array.from(curve.places, (place, node) => {
      const value = curve.functions[at][node] * (region.coefficients[at] < 0 ? -1 : 1);
      const scaled = size * value;
      const margin = margins[at] * Math.abs(value);
      return {
        tract,
        metric,
        contrast,
        component,
        node: nodes[place],
        position: positions[place],
        value,
        effect: scaled,
        lower: scaled - margin,
        upper: scaled + margin,
      };
    });
  });

  const { stat, p, calibration } = region;
  const df = calibration === 't' ? curve.residualDf : curve.errorDf;
  return {
    global: [
      {
        tract,
        metric,
        contrast,
        n: curve.scans,
        stat,
        p,
        p_adjusted: NaN,
        components: components.length,
        df,
        calibration,
      },
    ],
    local: Array.from(nodes, (node, at) => ({
      tract,
      metric,
      contrast,
      node,
      position: positions[at],
      n: curve.counts[at],
      effect: effect[at],
      se: se[at],
      lower: lower[at],
      upper: upper[at],
    })),
    components,
    eigenfunctions,
    errors: errorsRows({ tract, metric, contrast }, curve.errors),
  };
}
