// Sorts locations by the kernel that can refit them, and conditions the design for float32.
import type { FixedPart, LocationSource, VaryingPart } from '../../compute/linear-model.js';
import { type AnyRows, LocationReader } from '../../domain/any-rows.js';
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import { dot, indicesWhere } from '../../math/vectors.js';
import { isFixed, type Partition } from '../design/partition.js';
import type { Shuffler } from '../resampling/shuffler.js';
import type { LocationFit } from './location-fit.js';
import type { ObservedMaps } from './observed-maps.js';
import type { GlmData } from './study.js';

function sharedBasis(
  { nuisance, tested }: Partition,
  shuffler: Shuffler,
): Pick<FixedPart, 'basis' | 'df'> {
  const nuisanceSpan = OrthonormalBasis.of(nuisance.map(({ fixed }) => fixed));
  const invariant = shuffler
    .invariantSpans()
    .find((span) => span.every((vector) => nuisanceSpan.spans(vector)));
  const basis = OrthonormalBasis.of(invariant ?? []);
  const skipped = basis.rank;
  for (const { fixed } of [...nuisance, ...tested]) basis.add(fixed);
  return {
    basis: basis.vectors.slice(skipped, basis.rank),
    df: tested[0].fixed.length - basis.rank,
  };
}

/** Rounding left where a zero belongs would pass for a regressor once other rows are missing. */
function withoutRounding(values: Float64Array): Float64Array {
  const least = 1e-12 * Math.sqrt(dot(values, values));
  return values.map((value) => (Math.abs(value) < least ? 0 : value));
}

/** A shuffle may pair any design row with an observed value, so gaps take the location's mean. */
function imageSource(rows: AnyRows, centred: boolean): LocationSource {
  const reader = new LocationReader(rows);
  const filled = new Float64Array(rows.length);
  return (location) => {
    const values = reader.read(location);
    let sum = 0;
    let count = 0;
    for (const value of values) if (!Number.isNaN(value)) [sum, count] = [sum + value, count + 1];
    const mean = sum / count;
    for (let row = 0; row < filled.length; row++) {
      filled[row] = (Number.isNaN(values[row]) ? mean : values[row]) - (centred ? mean : 0);
    }
    return filled;
  };
}

function varyingDesign(
  { nuisance, tested }: Partition,
  { imageCovariates }: GlmData,
): Pick<VaryingPart, 'regressors' | 'images'> {
  const span = OrthonormalBasis.of(nuisance.filter(isFixed).map(({ fixed }) => fixed));
  const others = [...nuisance.filter((regressor) => !isFixed(regressor)), ...tested];
  const names = [...imageCovariates.keys()];
  const regressors = [
    ...span.vectors.slice(0, span.rank).map((vector) => ({
      fixed: withoutRounding(vector),
      multipliers: names.map(() => undefined),
    })),
    ...others.map(({ fixed, multipliers }) => {
      const remainder = fixed.slice();
      span.removeFrom(remainder);
      return {
        fixed: withoutRounding(remainder),
        multipliers: names.map((name) => multipliers.get(name)),
      };
    }),
  ];
  const images = names.map((name) => {
    const meanIsNuisance = others.every(
      ({ multipliers }) => !multipliers.has(name) || span.spans(multipliers.get(name)!),
    );
    return imageSource(imageCovariates.get(name)!, meanIsNuisance);
  });
  return { regressors, images };
}

export function shuffledParts(
  partition: Partition,
  data: GlmData,
  varianceGroups: number[] | undefined,
  { fit, observed, shuffler }: { fit: LocationFit; observed: ObservedMaps; shuffler: Shuffler },
): (FixedPart | VaryingPart)[] {
  const { stat, n } = observed;
  const residuals: LocationSource = (location) => fit.nullResiduals(location);
  return [true, false].flatMap((complete): (FixedPart | VaryingPart)[] => {
    const locations = indicesWhere(
      n.length,
      (location) =>
        !Number.isNaN(stat[location]) && complete === (n[location] === data.field.rows.length),
    );
    if (locations.length === 0) return [];
    if (complete && !varianceGroups && data.imageCovariates.size === 0) {
      return [{ kind: 'fixed', locations, residuals, ...sharedBasis(partition, shuffler) }];
    }
    return [
      {
        kind: 'varying',
        locations,
        residuals,
        complete,
        varianceGroups,
        ...varyingDesign(partition, data),
      },
    ];
  });
}
