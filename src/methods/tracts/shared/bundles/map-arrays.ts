/** A volume, as `readImage` gives it. */
export interface MapArrays {
  shape: readonly number[];
  affine: number[][];
  data: ArrayLike<number>;
}
