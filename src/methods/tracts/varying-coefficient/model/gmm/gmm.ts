// The local linear generalised method of moments for varying coefficients (Guha Niyogi, Zhong and
// Zhou), on a lattice of any dimension. See docs/gmm.md for the departures from the paper.
import type { Warn } from '../../../../../common/errors.js';
import { noProgress, type Progress } from '../../../../../common/progress.js';
import { counted } from '../../../../../common/wording.js';
import type { Row } from '../../../../../domain/field.js';
import { identity, type Rows } from '../../../../../math/matrices.js';
import { freeColumns } from '../../../../../stats/functional/tract-design.js';
import { type Bandwidth, chooseBandwidth } from './bandwidth.js';
import { type ContrastTerms, contrastTerms, type Weighting } from './contrast-terms.js';
import { KernelSums } from './kernel-sums.js';
import { estimateBlends } from './moment-weights.js';
import { type Fits, type GmmData, Observations } from './observations.js';
import { fitVariances, knownVariances, residualSizes } from './scan-variances.js';

export interface GmmSettings {
  momentWeight: 'model' | 'pointwise' | 'spectral';
  /** The kernel's half-width, in the lattice's units. By default, from cross-validation. */
  bandwidth?: number;
  /** Each scan's, in place of the fitted ones. */
  variances?: Float64Array;
}

export class GmmFit {
  readonly observations: Observations;
  readonly weighting: Weighting;
  private chosen?: Bandwidth;
  private readonly ordinary: Fits;

  constructor(
    data: GmmData,
    private readonly settings: GmmSettings,
    private readonly progress: Progress = noProgress,
  ) {
    this.observations = new Observations(data);
    this.ordinary = this.observations.fits(data.basis);
    if (settings.bandwidth) this.chosen = { bandwidth: settings.bandwidth, isAtEdge: false };
    this.weighting = this.weigh(this.ordinary);
  }

  get smoothing(): Bandwidth {
    return this.chosen!;
  }

  /** @param noun What a location is called. */
  warnIfSingular(noun: string, warn: Warn): void {
    const singular = this.weighting.blends?.singular ?? 0;
    if (singular > 0)
      warn(
        `The ${this.settings.momentWeight} weight is singular at ${counted(singular, noun)}, so the estimates there are unweighted. Use "moment-weight: model".`,
      );
  }

  /** [column][location], for the basis. */
  coefficients(): Rows {
    return identity(this.observations.data.basis.length).map(
      (contrast) => contrastTerms(this.weighting, contrast, 'effect').effect,
    );
  }

  /** The terms are each unit's influence. */
  estimate(contrast: Float64Array): ContrastTerms {
    return contrastTerms(this.weighting, contrast, 'influence');
  }

  /**
   * [row][unit][location]: the terms of each row's estimate under the null hypothesis. The weights are
   * found again from the null residuals, and no flip of those would change them.
   */
  scores(contrast: Rows): Row[][] {
    const { observations } = this;
    const free = freeColumns(observations.data.basis, contrast);
    const weighting = this.weigh(observations.fits(free));
    const fits = observations.fits(free, weighting.model.variances);
    return contrast.map((row) => contrastTerms(weighting, row, fits).terms);
  }

  /** @param first Ordinary least squares, whose residuals give the weights. */
  private weigh(first: Fits): Weighting {
    const { observations, ordinary } = this;
    const { basis, covariates, lattice } = observations.data;
    const { momentWeight, variances } = this.settings;
    const sizes = residualSizes(observations, first);
    const model = variances ? knownVariances(variances) : fitVariances(sizes, covariates);
    const weighted = observations.fits(basis, model.variances);
    this.chosen ??= chooseBandwidth(observations, weighted, model.variances, sizes, this.progress);
    const sums = new KernelSums(lattice, this.chosen.bandwidth);
    const blends =
      momentWeight === 'model'
        ? undefined
        : estimateBlends(momentWeight, observations, first, model.variances, sums);
    return { observations, sums, model, ordinary, weighted, blends };
  }
}
