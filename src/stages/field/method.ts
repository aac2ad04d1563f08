import type { Warn } from '../../common/errors.js';
import { counted } from '../../common/wording.js';
import type { Field, Row } from '../../field/field.js';
import type { InferenceSettings } from '../../inference/settings.js';
import type { Shuffler } from '../../inference/shuffler.js';
import type { ModelContext } from '../../models/context.js';
import type { GlmResult } from '../../models/voxel/glm/glm.js';
import type { PlannedTest } from '../../models/voxel/glm/plan-tests.js';
import type { GlmStudy } from '../../models/voxel/glm/study.js';
import type { Sample } from '../inputs/sample.js';
import type { Work } from '../stage.js';

/** A model of a field, as both its stage and its function on arrays see it. */
export interface FieldMethod {
  /** Leaves out the rows that lack what the method needs, besides the formula's columns. */
  requireValues?(sample: Sample): void;
  /** Whether a file's several volumes are several responses. */
  takesResponses?: boolean;
  plan(
    study: GlmStudy,
    sample: Sample,
    responses: readonly string[],
    seed: number,
    warn: Warn,
  ): MethodPlan;
}

export interface MethodPlan {
  tests: (PlannedTest & { statistic: 't' | 'F'; maps: [key: string, description: string][] })[];
  /** The keys of the maps that belong to no contrast. */
  maps: string[];
  /** What is compared with the resamples, if it is not z. */
  heights?: 't' | 'height';
  /** Besides the images and the results. */
  bytesPerLocation: number;
  workPerLocation: Work;
  /** The model, in the words of a methods section. */
  model: string;
  /** `others` are the image covariates, or the responses after the first. */
  run(field: Field, others: Map<string, Row[]>, context: ModelContext): Promise<GlmResult>;
}

export type MethodFor<Options> = (options: Options & InferenceSettings) => FieldMethod;

export function describeTest({
  contrast: { name },
  statistic,
  shuffler,
}: PlannedTest & { statistic: string }): string {
  return `${name}: ${statistic} test${shuffler ? `, ${describeShuffles(shuffler)}` : ''}`;
}

export function describeShuffles({ count, exhaustive, scheme }: Shuffler): string {
  const noun = { permute: 'permutation', flip: 'sign flip', both: 'signed permutation' }[
    scheme.kind
  ];
  const blocks =
    scheme.blocks &&
    { within: ' within blocks', whole: ' of whole blocks', both: ' of and within blocks' }[
      scheme.blocks.mode
    ];
  return `${exhaustive ? 'all ' : ''}${counted(count, noun)}${blocks ?? ''}`;
}

/** Over all tests. */
export function shuffleCount(tests: readonly PlannedTest[]): number {
  return tests.reduce((sum, { shuffler }) => sum + (shuffler?.count ?? 0), 0);
}

/** For one location in one resample, to find TFCE and clusters. */
export function enhancingSeconds({ correction }: InferenceSettings): number {
  return correction.reduce(
    (sum, name) => sum + (name === 'tfce' ? 2.5e-8 : name.startsWith('cluster') ? 3e-9 : 0),
    0,
  );
}
