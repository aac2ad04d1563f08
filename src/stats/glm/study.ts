import type { AnyField, AnyRows } from '../../domain/any-rows.js';
import type { InferenceSettings } from '../corrections/settings.js';
import type { Contrast } from '../design/contrasts.js';
import type { Design } from '../design/design.js';
import type { ErrorsOption } from '../errors/procedure.js';
import type { BlockMode, ShuffleKind } from '../resampling/shuffler.js';

/** All that is known of a study before its images are read. */
export interface GlmStudy {
  design: Design;
  contrasts: Contrast[];
  /** Each observation's label, numbered from 0. */
  blocks?: number[];
  varianceGroups?: number[];
}

export interface GlmData {
  field: AnyField;
  /** The images that the design names, on the field's domain. */
  imageCovariates: Map<string, AnyRows>;
}

export interface GlmSettings extends InferenceSettings {
  shuffle: ShuffleKind | 'auto';
  shuffleBlocks: BlockMode | 'auto';
  heights: 'z' | 't';
  pValues: 'auto' | 'parametric' | 'resampled';
  minObservations: number;
  minOverlap?: number;
  errors: ErrorsOption;
}
