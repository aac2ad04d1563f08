// Any model of a field, with its stage's options and defaults, on arrays in place of files.
import * as z from 'zod';
import { InputError } from '../../common/errors.js';
import { noProgress } from '../../common/progress.js';
import { LazyDevice } from '../../compute/open-device.js';
import type { Domain } from '../../domain/domain.js';
import type { Row } from '../../domain/field.js';
import { MeshGeometry, type Mesh } from '../../domain/mesh.js';
import { SurfaceDomain } from '../../domain/surface-domain.js';
import type { Corrected } from '../../stats/corrections/corrections.js';
import { tableFromColumns } from '../../stats/design/table.js';
import type { ContrastResult, GlmResult } from '../../stats/glm/glm.js';
import { type ArraySpace, copyRows, domainOf } from '../inputs/arrays.js';
import { prepareField } from '../inputs/prepare-field.js';
import { Sample } from '../inputs/sample.js';
import {
  buildStudy,
  chooseModel,
  dropIncompleteRows,
  listContrasts,
  type StudySpec,
} from '../inputs/study.js';
import { designOptions, contrastForms } from '../options/design.js';
import { type InferenceOptions, settleInference } from '../options/inference.js';
import { machineOptions } from '../options/machine.js';
import type { FieldOptions } from '../options/observations.js';
import type { DroppedRow } from '../outcome.js';
import type { MethodFor } from './method.js';

export type Images = readonly ArrayLike<number>[];

export interface FieldArrays extends ArraySpace {
  /** One array an observation, with a value for every voxel or vertex. NaN is missing. */
  images: Images;
  /** In place of `shape` and `affine`. */
  surface?: Mesh;
  /** Columns with one entry an observation. Null, undefined and NaN are missing. */
  covariates?: Record<string, ArrayLike<string | number | null | undefined>>;
}

export interface FieldFit extends GlmResult {
  /** A row's `line` counts observations from 1. */
  dropped: DroppedRow[];
  warnings: string[];
}

const { device, threads, seed } = machineOptions;

export const arrayOptions = {
  formula: designOptions.formula,
  design: z.array(z.array(z.number()).min(1)).min(1).optional(),
  contrasts: contrastForms.optional(),
  device,
  threads,
  seed,
};

type ArrayOptions = z.output<z.ZodObject<typeof arrayOptions>> &
  InferenceOptions &
  Partial<FieldOptions & Record<'blocks' | 'subject' | 'varianceGroups', string>>;

function spreadMaps<Maps extends object>(maps: Maps, domain: Domain): Maps {
  const entries = Object.entries(maps).map(([key, value]: [string, unknown]) => {
    const isMap = value instanceof Float64Array && key !== 'nullMaxima';
    return [key, isMap ? domain.toVolume(value, { p: 1, logp: 0 }[key] ?? NaN) : value];
  });
  return Object.fromEntries(entries) as Maps;
}

function spreadContrast(result: ContrastResult, domain: Domain): ContrastResult {
  const corrected = Object.entries(result.corrected).map(
    ([name, corrected]): [string, Corrected] => [
      name,
      {
        ...spreadMaps(corrected, domain),
        clusters: corrected.clusters.map((cluster) => ({
          ...cluster,
          peak: domain.places[cluster.peak],
        })),
      },
    ],
  );
  return {
    ...spreadMaps(result, domain),
    corrected: Object.fromEntries(corrected),
    maps: result.maps && spreadMaps(result.maps, domain),
  };
}

export function surfaceOf(surface: Mesh, { images, mask }: FieldArrays): SurfaceDomain {
  const geometry = new MeshGeometry(surface, '"surface"');
  if ([images?.[0], mask ?? images[0]].every((values) => values?.length === geometry.size))
    return SurfaceDomain.masked(geometry, mask);
  throw new InputError(
    `The surface has ${geometry.size} vertices. Give images, and any mask, with a value for each.`,
  );
}

/** `others` are image covariates, or with `responses` the further responses. */
export async function fitField<Options extends ArrayOptions>(
  arrays: FieldArrays,
  others: Record<string, Images>,
  responses: string[] | undefined,
  given: Options,
  methodFor: MethodFor<Options>,
): Promise<FieldFit> {
  const warnings = new Set<string>();
  const warn = (message: string): void => void warnings.add(message);
  const { images, covariates = {}, surface } = arrays;
  const options = settleInference(given, surface ? 'surface' : 'volume', warn);
  const { design, zeros, smooth = 0 } = options;
  if (design?.some((row) => row.length !== design[0].length))
    throw new InputError('The rows of "design" differ in length. Give each one number a column.');
  const spec: StudySpec = {
    ...chooseModel(
      options.formula,
      design && { source: '"design"', values: design },
      responses ? [] : Object.keys(others),
      warn,
    ),
    contrasts: listContrasts(options.contrasts),
    blocks: options.blocks ?? options.subject,
    varianceGroups: options.varianceGroups,
  };
  const domain: Domain = surface ? surfaceOf(surface, arrays) : domainOf(arrays, images);
  const sample = new Sample(tableFromColumns(covariates, images.length), warn);
  const method = methodFor(options);
  dropIncompleteRows(sample, spec);
  method.requireValues?.(sample);
  const planned = method.plan(
    buildStudy(sample, spec, warn),
    sample,
    responses ?? [''],
    options.seed,
    warn,
  );

  const rowsOf = (name: string, imageSet: Images): Row[] =>
    sample.pick(copyRows(name, imageSet, [images.length, images[0].length], domain));
  const field = { domain, rows: rowsOf('images', images) };
  const otherRows = new Map(
    (responses?.slice(1) ?? spec.images).map((name) => [name, rowsOf(name, others[name])]),
  );
  const lazy = new LazyDevice(options);
  const context = { device: lazy.lender(warn), seed: options.seed, warn, progress: noProgress };
  prepareField(
    field,
    otherRows.values(),
    { zeros, smooth, hasMask: arrays.mask !== undefined },
    context,
  );
  const { n, contrasts, maps } = await planned.run(field, otherRows, context).finally(lazy.close);
  return {
    n: field.domain.toVolume(n),
    contrasts: contrasts.map((result) => spreadContrast(result, field.domain)),
    maps: maps && spreadMaps(maps, field.domain),
    dropped: sample.dropped,
    warnings: [...warnings],
  };
}
