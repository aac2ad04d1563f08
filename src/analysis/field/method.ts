import type { Warn } from '../../common/errors.js';
import { counted } from '../../common/wording.js';
import type { AnyField, AnyRows } from '../../domain/any-rows.js';
import type { Domain } from '../../domain/domain.js';
import type { InferenceSettings } from '../../stats/corrections/settings.js';
import type { Table } from '../../stats/design/table.js';
import type { GlmResult } from '../../stats/glm/glm.js';
import type { PlannedTest } from '../../stats/glm/plan-tests.js';
import type { Shuffler } from '../../stats/resampling/shuffler.js';
import { withSubject } from '../inputs/study.js';
import type { DesignedStudy, Method, MethodPlan, Result } from '../method.js';
import { type InferenceOptions, settleInference, type TfcePreset } from '../options/inference.js';
import type { Work } from '../plan.js';

export interface FieldStudy extends DesignedStudy {
  /** Their names. With one, it is empty. */
  responses: readonly string[];
}

export interface FieldData {
  field: AnyField;
  /** The image covariates, or the responses after the first. */
  others: Map<string, AnyRows>;
}

/** The source corrects, names and describes these maps, in the same way for every method. */
export type TestedField = GlmResult & Partial<Pick<Result, 'tables'>>;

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

export interface FieldPlan extends MethodPlan<FieldData, TestedField> {
  tests: (PlannedTest & { statistic: 't' | 'F'; maps: [key: string, description: string][] })[];
  /** The keys of the maps that belong to no contrast. */
  maps: string[];
  /** Those of them that are p-values of a check, each with its caption, for the report. */
  checks?: [key: string, caption: string][];
  /** Those of the tests' maps that only some studies call for. */
  optionalMaps?: string[];
  /** The keys of any tables of its own. */
  tables?: string[];
  /** What is compared with the resamples, if it is not z. */
  heights?: 't' | 'height';
  memory(domain: Domain, hasGaps: boolean): MemoryNeeds;
  workPerLocation: Work;
  /** The model, in the words of a methods section. */
  model: string;
}

export type MethodFor<Options> = (
  options: Options & InferenceSettings,
) => Method<FieldStudy, FieldPlan>;

/** Fills in the defaults that depend on the study, and makes the method. */
export function settleMethod<Options extends InferenceOptions & { subject?: string }>(
  given: Options,
  methodFor: MethodFor<Options>,
  { table, preset }: { table: Table | undefined; preset: TfcePreset },
  warn: Warn,
): { options: Options & InferenceSettings; method: Method<FieldStudy, FieldPlan> } {
  const needs = methodFor(settleInference(given, preset, warn));
  const options = settleInference(withSubject(given, needs, table), preset, () => {});
  return { options, method: methodFor(options) };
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

/** For `pieces`, where shards divide the locations. Their number is not known before the images are read. */
export const LOCATION_PIECES = 1000;

/** For `pieces`, where shards divide the shuffles. */
export function resampledPieces(tests: readonly PlannedTest[]): number {
  return Math.ceil(shuffleCount(tests) / tests.length / FEWEST_IN_A_SHARD);
}
