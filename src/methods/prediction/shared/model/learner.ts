// What cross-validation and the bootstrap need of a method that predicts an outcome from an image.
import type { Rows } from '../../../../math/matrices.js';
import type { FamilyName } from '../../../../stats/families.js';

export interface Task {
  outcome: Float64Array;
  family: FamilyName;
  /** [column][observation]: orthonormal, with the intercept in their span. */
  covariates: Rows;
}

/** The observations of one fit. In the bootstrap they repeat. */
export type TrainingSet = Int32Array;

export interface LinearModel {
  /** On the task's covariates, and on the centred images. */
  covariates: Float64Array;
  map: Float64Array;
}

export interface Fits<Model> {
  /** [set][observation]: the outcome's mean for everyone, in training or not. */
  means: Rows;
  converged: boolean[];
  /** Valid until the next fit. */
  models(): Promise<Model[]>;
}

export interface Learner<Model = LinearModel> {
  /** Values of the tuning parameter, from the simplest model on. */
  candidates: number[];
  /** The search ends after this many that are no better. */
  patience: number;
  /** A less simple model must lower the error by this share. */
  leastGain?: number;
  /**
   * Gives a function that fits all the sets at one value, starting from its last fits.
   * @param isRough The fits serve only to compare errors.
   */
  start(sets: TrainingSet[], isRough: boolean): (value: number) => Promise<Fits<Model>>;
}
