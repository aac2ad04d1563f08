// The glm stage's model, with the same options and defaults, on arrays in place of files.
import * as z from 'zod';
import { InputError } from '../../common/errors.js';
import { noProgress } from '../../common/progress.js';
import { LazyDevice } from '../../compute/open-device.js';
import { tableFromColumns } from '../../design/table.js';
import type { Row } from '../../field/field.js';
import type { VoxelDomain } from '../../field/voxel-domain.js';
import type { Corrected } from '../../inference/corrections.js';
import { runGlm } from '../../models/voxel/glm/glm.js';
import type { ContrastResult, GlmResult } from '../../models/voxel/glm/glm.js';
import { planTests } from '../../models/voxel/glm/plan-tests.js';
import { copyRows, domainOf } from '../inputs/arrays.js';
import type { ArraySpace } from '../inputs/arrays.js';
import { prepareField } from '../inputs/prepare-field.js';
import { Sample } from '../inputs/sample.js';
import { buildStudy, chooseModel, dropIncompleteRows, listContrasts } from '../inputs/study.js';
import type { StudySpec } from '../inputs/study.js';
import { designOptions, namedContrasts } from '../options/design.js';
import { settleInference } from '../options/inference.js';
import { text } from '../options/kinds.js';
import { machineOptions } from '../options/machine.js';
import { parseOptions } from '../options/parse.js';
import type { DroppedRow } from '../stage.js';
import { glmModelOptions } from './declaration.js';

export interface GlmArrays extends ArraySpace {
  /** One array an observation, with a value for every voxel. NaN is missing. */
  images: readonly ArrayLike<number>[];
  /** Columns with one entry an observation. Null, undefined and NaN are missing. */
  covariates?: Record<string, ArrayLike<string | number | null | undefined>>;
  imageCovariates?: Record<string, readonly ArrayLike<number>[]>;
}

const { device, threads, seed } = machineOptions;
const schema = z.object({
  formula: designOptions.formula,
  design: z.array(z.array(z.number()).min(1)).min(1).optional(),
  contrasts: namedContrasts.optional(),
  blocks: text.optional(),
  varianceGroups: text.optional(),
  ...glmModelOptions,
  ...{ device, threads, seed },
});

export type FitGlmOptions = z.input<typeof schema>;

export interface GlmFit extends GlmResult {
  /** A row's `line` counts observations from 1. */
  dropped: DroppedRow[];
  warnings: string[];
}

/** Spreads every map over the whole grid. */
function onWholeGrid(result: ContrastResult, domain: VoxelDomain): ContrastResult {
  const spread = <Maps extends object>(maps: Maps): Maps => {
    const entries = Object.entries(maps).map(([key, value]: [string, unknown]) => {
      const isMap = value instanceof Float64Array && key !== 'nullMaxima';
      return [key, isMap ? domain.toVolume(value, { p: 1, logp: 0 }[key] ?? NaN) : value];
    });
    return Object.fromEntries(entries) as Maps;
  };
  const corrected = Object.entries(result.corrected).map(([name, own]): [string, Corrected] => [
    name,
    {
      ...spread(own),
      clusters: own.clusters.map((cluster) => ({ ...cluster, peak: domain.voxels[cluster.peak] })),
    },
  ]);
  return { ...spread(result), corrected: Object.fromEntries(corrected) };
}

/** Fits a linear model at every voxel. Maps are laid out as the images are, which are not changed. */
export async function fitGlm(arrays: GlmArrays, given: FitGlmOptions = {}): Promise<GlmFit> {
  const warnings = new Set<string>();
  const warn = (message: string): void => void warnings.add(message);
  const options = settleInference(parseOptions(schema, given, 'key'), warn);
  const { images, covariates = {}, imageCovariates = {} } = arrays;
  const { design } = options;
  if (design?.some((row) => row.length !== design[0].length)) {
    throw new InputError('The rows of "design" differ in length. Give each one number a column.');
  }
  const matrix = design && { source: '"design"', values: design };
  const spec: StudySpec = {
    ...chooseModel(options.formula, matrix, Object.keys(imageCovariates), warn),
    contrasts: options.contrasts && listContrasts(options.contrasts),
    blocks: options.blocks,
    varianceGroups: options.varianceGroups,
  };
  const domain = domainOf(arrays, images);
  const sample = new Sample(tableFromColumns(covariates, images.length), warn);
  dropIncompleteRows(sample, spec);
  const study = buildStudy(sample, spec, warn);
  const tests = planTests(study, options, options.seed, warn);

  const rowsOf = (name: string, own: GlmArrays['images']): Row[] =>
    sample.pick(copyRows(name, own, images.length, domain));
  const field = { domain, rows: rowsOf('images', images) };
  const covariateRows = new Map(
    spec.images.map((name) => [name, rowsOf(name, imageCovariates[name])]),
  );
  const lazy = new LazyDevice(options);
  const context = { device: lazy.get, seed: options.seed, warn, progress: noProgress };
  prepareField(
    field,
    covariateRows.values(),
    { ...options, hasMask: arrays.mask !== undefined },
    context,
  );
  const { n, contrasts } = await runGlm(
    { field, imageCovariates: covariateRows },
    study,
    tests,
    options,
    context,
  ).finally(lazy.close);
  return {
    n: field.domain.toVolume(n),
    contrasts: contrasts.map((result) => onWholeGrid(result, field.domain)),
    dropped: sample.dropped,
    warnings: [...warnings],
  };
}
