import type { Device } from '../../../../compute/device.js';
import type { Multipliers } from '../../../../compute/multiplier-model.js';
import { zeros } from '../../../../math/matrices.js';
import { tFromZ, zFromLogUpper } from '../../../../math/probability/distributions.js';
import { type Band, simultaneousBand } from '../../../../stats/resampling/curves/bands.js';
import type { Curve } from './curve.js';
import { ellipsoidReach } from './ellipsoids.js';
import { ELLIPSOIDS, isEllipsoid, type RegionSettings } from './settings.js';

/** A band uses every component, so `auto` has no reason ever to drop the allowance for small samples. */
function bandDf({ df, residualDf }: Curve, { calibration }: RegionSettings): Float64Array {
  if (calibration === 'normal') return df.map(() => Infinity);
  return calibration === 't' ? df.map(() => residualDf) : df;
}

function bandAbout(effect: Float64Array, margins: Float64Array): Band {
  return {
    lower: effect.map((value, node) => value - margins[node]),
    upper: effect.map((value, node) => value + margins[node]),
  };
}

/**
 * Degras's band. It draws components in place of subjects, of whom there may be many more.
 * @param draws With at least as many units as the curve has components.
 */
export function degrasBand(
  curve: Curve,
  settings: RegionSettings,
  draws: Multipliers,
  device: Device,
): Promise<Band> {
  const { effect, variances, functions } = curve;
  const influence = zeros(effect.length, draws.units);
  functions.forEach((eigenfunction, at) => {
    const deviation = Math.sqrt(variances[at]);
    for (let node = 0; node < eigenfunction.length; node++)
      influence[node][at] = deviation * eigenfunction[node];
  });
  const estimate = {
    effect,
    influence,
    df: bandDf(curve, settings),
    hasFewUnits: curve.hasFewUnits,
  };
  return simultaneousBand(estimate, settings.alpha, draws, device);
}

/** The band that encloses an ellipsoid, widened as a t interval is beside a normal one. */
export function ellipsoidBand(curve: Curve, settings: RegionSettings): Band {
  const { region, alpha } = settings;
  const reach = ellipsoidReach(isEllipsoid(region) ? ELLIPSOIDS[region] : 'root', curve, alpha);
  const critical = zFromLogUpper(Math.log(alpha / 2));
  const margins = bandDf(curve, settings).map(
    (df, node) => (reach[node] * tFromZ(critical, df)) / critical,
  );
  return bandAbout(curve.effect, margins);
}
