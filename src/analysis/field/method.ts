import type { Warn } from '../../common/errors.js';
import { counted } from '../../common/wording.js';
import type { AnyField, AnyRows } from '../../domain/any-rows.js';
import type { Domain } from '../../domain/domain.js';
import type { ModelContext } from '../../stats/context.js';
import type { InferenceSettings } from '../../stats/corrections/settings.js';
import type { GlmResult } from '../../stats/glm/glm.js';
import type { PlannedTest } from '../../stats/glm/plan-tests.js';
import type { GlmStudy } from '../../stats/glm/study.js';
import type { Shuffler } from '../../stats/resampling/shuffler.js';
import type { Sample } from '../inputs/sample.js';
import type { Plan, Work } from '../stage.js';

/** A model of a field, as both its stage and its function on arrays see it. */
export interface FieldMethod {
  /** Leaves out the rows that lack what the method needs, besides the formula's columns. */
  requireValues?(sample: Sample): void;
  /** Whether a file's several volumes are several responses. */
  takesResponses?: boolean;
  /** Whether a tract's metrics are the parts of one response. */
  joinsMetrics?: boolean;
  plan(
    study: GlmStudy,
    sample: Sample,
    responses: readonly string[],
    seed: number,
    warn: Warn,
  ): MethodPlan;
}

/** In bytes, besides the images and the maps that are written. */
export interface MemoryNeeds {
  /** What must be in memory however many observations there are. */
  state: number;
  /** What grows with observations × locations. */
  data: number;
  /** The least for each thread. */
  thread: number;
  /** Set if the images and `data` can be in scratch files: what is in memory instead. */
  inBlocks?(): { shared: number; thread: number };
}

export interface MethodPlan {
  tests: (PlannedTest & { statistic: 't' | 'F'; maps: [key: string, description: string][] })[];
  /** The keys of the maps that belong to no contrast. */
  maps: string[];
  /** Those of them that are p-values of a check, each with its caption, for the report. */
  checks?: [key: string, caption: string][];
  /** What is compared with the resamples, if it is not z. */
  heights?: 't' | 'height';
  memory(domain: Domain, hasGaps: boolean): MemoryNeeds;
  /** Whether its resampling goes through stats/resampling/resample.ts, and so can be shared among processes. */
  isShareable?: boolean;
  workPerLocation: Work;
  /** The model, in the words of a methods section. */
  model: string;
  /** `others` are the image covariates, or the responses after the first. */
  run(field: AnyField, others: Map<string, AnyRows>, context: ModelContext): Promise<GlmResult>;
}

export type MethodFor<Options> = (options: Options & InferenceSettings) => FieldMethod;

/** Such a stage's subject is by default the identifier. */
export function isLongitudinal(options: object): boolean {
  return 'correlation' in options || 'equations' in options;
}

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

/** For one location: to find and keep its neighbours and scores, and for each thread's maps and clusters. */
export function inferenceBytes({
  correction,
  connectivity,
}: InferenceSettings): Record<'state' | 'thread', number> {
  const isClustered = correction.some((name) => name !== 'fdr' && name !== 'fwe');
  return {
    state: 60 + 4 * connectivity + (isClustered ? 16 + 4 * connectivity : 0),
    thread: isClustered ? 64 : 16,
  };
}

/** A shard of fewer would spend its time on reading and fitting. */
const FEWEST_IN_A_SHARD = 20;

export function sharesOf({ tests, isShareable }: MethodPlan): Plan['tasks'] {
  const count = Math.ceil(shuffleCount(tests) / tests.length / FEWEST_IN_A_SHARD);
  return isShareable && count > 0 ? { kind: 'resamples', count } : undefined;
}
