// Each contrast's curve in one metric of one tract, with its sandwich (HC2) covariance.
import { InputError, type Warn } from '../../../../common/errors.js';
import { counted, quote } from '../../../../common/wording.js';
import { hasValues, type Tract } from '../../../../domain/tract.js';
import { indicesWhere, labelDistinct, pickFrom } from '../../../../math/vectors.js';
import type { Contrast } from '../../../../stats/design/contrasts.js';
import type { Design } from '../../../../stats/design/design.js';
import type { ErrorsOption } from '../../../../stats/errors/procedure.js';
import { allowForErrors, chooseCurveErrors } from '../../../../stats/functional/curve-errors.js';
import { TractDesign } from '../../../../stats/functional/tract-design.js';
import { standardErrors } from '../../../../stats/resampling/curves/bands.js';
import { NodeFits } from '../../shared/model/node-fits.js';
import type { CurveInput } from './curve.js';

export interface CurveStudy {
  design: Design;
  /** Each has one row. */
  contrasts: readonly Contrast[];
  /** Each scan's independent unit. By default, itself. */
  blocks?: readonly number[];
}

export interface CurveChoices {
  /** A curve has a value for each of the tract's nodes. */
  nullValue: number | readonly number[];
  completeProfiles: boolean;
  minObservations: number;
  errors: ErrorsOption;
}

export interface ContrastCurve extends CurveInput {
  contrast: string;
  scans: number;
  /** Which of the tract's nodes it covers. */
  places: Int32Array;
  /** The scans at every node of the tract. */
  counts: number[];
}

/** A standard error this far below the largest is rounding error. */
const NEGLIGIBLE = 1e-9;

function fitNodes(
  { positions }: Tract,
  profiles: Float64Array[],
  study: CurveStudy,
  { completeProfiles, minObservations }: CurveChoices,
): { design: TractDesign; fits: NodeFits } {
  // A node that nobody has makes nobody incomplete.
  const needed = indicesWhere(
    completeProfiles ? positions.length : 0,
    (node) => !profiles.every((profile) => Number.isNaN(profile[node])),
  );
  const rows = indicesWhere(
    profiles.length,
    (row) => hasValues(profiles[row]) && !needed.some((node) => Number.isNaN(profiles[row][node])),
  );
  const design = new TractDesign(study.design, rows);
  const { basis, covariates } = design;
  if (rows.length < basis.length + 2)
    throw new InputError(
      `it has only ${counted(rows.length, completeProfiles ? 'complete profile' : 'scan')}`,
    );
  const units = labelDistinct(Array.from(rows, (row) => study.blocks?.[row] ?? row));
  const data = {
    positions,
    basis,
    covariates,
    profiles: Array.from(rows, (row) => profiles[row]),
    units: Int32Array.from(units),
    unitCount: new Set(units).size,
  };
  return { design, fits: new NodeFits(data, minObservations) };
}

/** What cannot be estimated is left out, with a warning. */
export function estimateCurves(
  tract: Tract,
  metric: string,
  study: CurveStudy,
  choices: CurveChoices,
  warn: Warn,
): ContrastCurve[] {
  const place = `${quote(metric)} of ${quote(tract.name)}`;
  let fitted: ReturnType<typeof fitNodes>;
  try {
    fitted = fitNodes(tract, tract.metrics.get(metric)!, study, choices);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    warn(`Left out ${place}: ${error.message}.`);
    return [];
  }
  const { design, fits } = fitted;
  const { nullValue } = choices;
  const { profiles, unitCount } = fits.data;
  const counts = Array.from(tract.nodes, (_, node) =>
    profiles.reduce((count, profile) => count + Number(!Number.isNaN(profile[node])), 0),
  );

  return study.contrasts.flatMap(({ name, weights: [row] }) => {
    const skip = (cause: string): [] => {
      warn(`Contrast ${quote(name)} is not tested in ${place}: ${cause}.`);
      return [];
    };
    const weights = design.weightsFor(row);
    if (!weights) return skip('the scans that have it cannot estimate it');
    const errors = chooseCurveErrors(fits.data, weights, choices.errors);
    const estimate = allowForErrors(fits.estimate(weights), errors);
    const se = standardErrors(estimate);
    const least = NEGLIGIBLE * Math.max(...se);
    const kept = indicesWhere(se.length, (at) => estimate.df[at] > 0 && se[at] > least);
    if (kept.length === 0) return skip('it rests on one subject, or on scans that do not vary');
    const places = kept.map((at) => fits.nodes[at]);
    if (kept.length < tract.nodes.length)
      warn(
        `Contrast ${quote(name)} leaves out ${counted(tract.nodes.length - kept.length, 'node')} in ${place}, with too few scans or no variance.`,
      );
    return {
      contrast: name,
      scans: profiles.length,
      places,
      counts,
      positions: pickFrom(tract.positions, places),
      effect: pickFrom(estimate.effect, kept),
      influence: Array.from(kept, (at) => estimate.influence[at]),
      df: pickFrom(estimate.df, kept),
      errors,
      hasFewUnits: estimate.hasFewUnits,
      nullCurve: Float64Array.from(places, (node) =>
        typeof nullValue === 'number' ? nullValue : nullValue[node],
      ),
      residualDf: Math.min(profiles.length - design.basis.length, unitCount - 1),
    };
  });
}
