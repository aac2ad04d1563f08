// What a device needs in order to resample the goodness-of-fit statistics of Li (2009, chapter 2).
//
// A voxel has two kinds of residual. In a draw, each is amplitude × multiplier, plus its sensitivity
// to the parameters times their shift, which is influence × multipliers. That stands in for a refit.

export const MISFIT_TESTS = ['ck1', 'ck2', 'cm1', 'cm2'] as const;

export interface MisfitModel {
  measurements: number;
  parameters: number;
  /** [draw][measurement], the same at every voxel. */
  multipliers: Float32Array;
  /** Lower triangular, [measurement][measurement]. CM is the squared length of its transpose × residuals. */
  cramerFactor: Float64Array;
  /** Divide each draw by the length of its first residuals. */
  studentised: boolean;
}

export interface MisfitVoxel {
  /** [kind][measurement]. */
  amplitudes: Float64Array;
  /** [parameter][measurement]. */
  influence: Float64Array;
  /** [kind][measurement][parameter]. */
  sensitivities: Float64Array;
  /** The measurements by ascending fitted signal. */
  order: Int32Array;
  /** For each place in that order, 1 unless the next one ties with it. CK reads its sums there. */
  ends: Int32Array;
  /** One for each of `MISFIT_TESTS`. */
  observed: Float64Array;
}

export interface MisfitResampler {
  readonly batchSize: number;
  readonly concurrency: number;
  /**
   * `voxelAt` is asked for each voxel in turn, before this returns. Gives how many draws reach the
   * observed statistic, as [voxel][test], and each draw's greatest statistic, as [test][draw].
   */
  resample(
    count: number,
    voxelAt: (index: number) => MisfitVoxel,
  ): Promise<{ exceedances: Float32Array; maxima: Float32Array }>;
  dispose(): void;
}
