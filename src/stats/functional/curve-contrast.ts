/** One row of a contrast. The rows of a joint contrast share a `family`. */
export interface CurveContrast {
  name: string;
  family: string;
  weights: number[];
}
