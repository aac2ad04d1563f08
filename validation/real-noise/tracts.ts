import {
  fitConfidenceRegion,
  type FitConfidenceRegionOptions,
  fitVaryingCoefficient,
  type FitVaryingCoefficientOptions,
  type ProfileArrays,
} from '../../src/index.js';
import { type NullStudy, sites, skewedCovariate, twoGroups, units } from './designs.js';
import { type Cell, RESAMPLES, type Suite } from './suite.js';

const ALPHA = 0.05;
/** The cost of choosing a bandwidth grows with the cube of the nodes. */
const MOST_SMOOTHED_NODES = 47;

const CELLS: Cell<never>[] = [
  { data: 'ms', design: '20 v 20', draw: twoGroups(20, 20), effect: 3.5 },
  { data: 'ms', design: '6 v 6, ×2', draw: twoGroups(6, 6, 2) },
  { data: 'ms', design: '15 v 65, ×1.3', draw: twoGroups(15, 65, 1.3), effect: 4.5 },
  { data: 'ms', design: '8 v 100', draw: twoGroups(8, 100), effect: 4.5 },
  { data: 'ms', design: '8 v 100, ×2', draw: twoGroups(8, 100, 2) },
  { data: 'ms', design: '5 v 100, ×2', draw: twoGroups(5, 100, 2) },
  { data: 'ms', design: 'Skewed covariate', draw: skewedCovariate(60), effect: 4.5 },
  { data: 'ms', design: 'Skewed covariate, ×2', draw: skewedCovariate(60, 2) },
  { data: 'cord', design: 'Three makers, one ×2', draw: sites(120, 2), effect: 4.5 },
  { data: 'twins', design: '15 v 45 families', draw: units(15, 45), effect: 4.5 },
  { data: 'twins', design: '6 v 45 families', draw: units(6, 45) },
  { data: 'msVisits', design: 'Slopes of 12 v 28', draw: units(12, 28, true) },
];

/** Keeps evenly spaced nodes, and at most so many. */
function arraysOf({ images, covariates }: NullStudy, mostNodes = Infinity): ProfileArrays {
  const step = Math.max(1, Math.ceil(images[0].length / mostNodes));
  const value = images.map((profile) => profile.filter((_, node) => node % step === 0));
  return { tracts: { tract: { metrics: { value } } }, covariates };
}

function modelOf(
  { formula, contrast, subject }: NullStudy,
  isChecked: boolean,
): FitConfidenceRegionOptions & FitVaryingCoefficientOptions {
  const errors = isChecked ? 'auto' : 'exchangeable';
  return { formula, contrasts: contrast, subject, errors, resamples: RESAMPLES, threads: 1 };
}

const excludesZero = (band: readonly { lower: number; upper: number }[]): boolean =>
  band.some(({ lower, upper }) => lower > 0 || upper < 0);

export const VARYING_SUITE: Suite<FitVaryingCoefficientOptions> = {
  corrections: ['band', 'whole tract', 'fwe', 'fdr'],
  cells: CELLS,
  async analyse(study, _, options, isChecked) {
    const { local, global, errors } = await fitVaryingCoefficient(
      arraysOf(study, MOST_SMOOTHED_NODES),
      { ...modelOf(study, isChecked), ...options },
    );
    return {
      found: [
        excludesZero(local),
        global[0].p <= ALPHA,
        local.some((row) => row.p_fwe <= ALPHA),
        local.some((row) => row.p_fdr <= ALPHA),
      ],
      hasAdapted: errors.length > 0,
    };
  },
};

export const REGION_SUITE: Suite<FitConfidenceRegionOptions> = {
  corrections: ['band', 'whole tract'],
  cells: CELLS,
  async analyse(study, _, options, isChecked) {
    const { local, global, errors } = await fitConfidenceRegion(arraysOf(study), {
      ...modelOf(study, isChecked),
      ...options,
    });
    return { found: [excludesZero(local), global[0].p <= ALPHA], hasAdapted: errors.length > 0 };
  },
};
