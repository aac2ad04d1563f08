/** How an ellipsoid's squared axes follow the components' variances. */
export type Axes = 'root' | 'tail-root' | 'equal' | 'variance';

/** Choi and Reimherr's E_c, E_c1, E_norm and E_PC. */
export const ELLIPSOIDS = {
  ellipsoid: 'root',
  'rough-ellipsoid': 'tail-root',
  'l2-norm': 'equal',
  mahalanobis: 'variance',
} as const satisfies Record<string, Axes>;

export type Ellipsoid = keyof typeof ELLIPSOIDS;
/** Their R_z, R_z1, R_c and R_c1. */
export type Rectangle = 'rectangle' | 'smallest-rectangle' | 'root-rectangle' | 'rough-rectangle';

export type Calibration = 'normal' | 't' | 'small-sample';

export interface RegionSettings {
  region: Ellipsoid | Rectangle;
  band: 'degras' | 'ellipsoid' | 'none';
  calibration: Calibration | 'auto';
  varianceShare: number;
  components?: number;
  variancePower: number;
  /** A number is the spline's degrees of freedom. */
  smoothing: 'none' | 'cross-validated' | number;
  alpha: number;
}

export function isEllipsoid(region: Ellipsoid | Rectangle): region is Ellipsoid {
  return region in ELLIPSOIDS;
}
