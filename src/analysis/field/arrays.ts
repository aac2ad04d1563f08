import { InputError } from '../../common/errors.js';
import { noProgress } from '../../common/progress.js';
import type { Domain } from '../../domain/domain.js';
import type { Row } from '../../domain/field.js';
import { type Mesh, MeshGeometry } from '../../domain/mesh.js';
import { SurfaceDomain } from '../../domain/surface-domain.js';
import type { Corrected } from '../../stats/corrections/corrections.js';
import type { ContrastResult } from '../../stats/glm/glm.js';
import { type ArraySpace, copyRows, domainOf } from '../inputs/arrays.js';
import {
  type ArrayDesignOptions,
  arrayStudySpec,
  type Columns,
  type RowOptions,
  sampleOfColumns,
} from '../inputs/columns.js';
import { warnOfData } from '../inputs/data-warnings.js';
import { prepareField } from '../inputs/prepare-field.js';
import { designedStudy, narrowSample } from '../inputs/study.js';
import { type InferenceOptions } from '../options/inference.js';
import type { FieldOptions } from '../options/observations.js';
import type { DroppedRow } from '../outcome.js';
import type { ArrayContext, ArrayStudy } from '../source.js';
import type { MethodFor } from './method.js';
import { type FieldData, settleMethod, type TestedField } from './method.js';

export type Images = readonly ArrayLike<number>[];

export interface FieldArrays extends ArraySpace {
  /** One array an observation, with a value for every voxel or vertex. NaN is missing. */
  images: Images;
  /** In place of `shape` and `affine`. */
  surface?: Mesh;
  covariates?: Columns;
}

export interface FieldResult extends TestedField {
  /** A row's `line` counts observations from 1. */
  dropped: DroppedRow[];
}

export interface FieldFit extends FieldResult {
  warnings: string[];
}

export type FieldArrayOptions = ArrayDesignOptions &
  RowOptions &
  InferenceOptions &
  Partial<FieldOptions>;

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

export function domainOfArrays(arrays: FieldArrays): Domain {
  const { surface, images, mask } = arrays;
  if (!surface) return domainOf(arrays, images);
  const geometry = new MeshGeometry(surface, '"surface"');
  if ([images?.[0], mask ?? images[0]].every((values) => values?.length === geometry.size))
    return SurfaceDomain.masked(geometry, mask);
  throw new InputError(
    `The surface has ${geometry.size} vertices. Give images, and any mask, with a value for each.`,
  );
}

/** The further sets are image covariates; or with `responses`, the further responses. */
export interface ImageSets {
  arrays: FieldArrays;
  further: Record<string, Images>;
  responses?: string[];
}

export function responseSets(
  arrays: Omit<FieldArrays, 'images'>,
  responses: Record<string, Images>,
): ImageSets {
  const [images] = Object.values(responses);
  return { arrays: { ...arrays, images }, further: responses, responses: Object.keys(responses) };
}

export function fieldFromArrays<Options extends FieldArrayOptions>(
  { arrays, further, responses }: ImageSets,
  given: Options,
  methodFor: MethodFor<Options>,
  context: ArrayContext,
): ArrayStudy<FieldResult, FieldData, TestedField> {
  const { warn } = context;
  const { images, covariates = {} } = arrays;
  const domain = domainOfArrays(arrays);
  const sample = sampleOfColumns(covariates, images.length, given, warn);
  const preset = arrays.surface ? 'surface' : 'volume';
  const { options, method } = settleMethod(given, methodFor, { table: sample.whole, preset }, warn);
  const spec = arrayStudySpec(options, responses ? [] : Object.keys(further), warn);
  narrowSample(sample, spec, method);
  const study = { ...designedStudy(sample, spec, method, context), responses: responses ?? [''] };
  const planned = method.plan(study, warn);

  const rowsOf = (name: string, imageSet: Images): Row[] =>
    sample.pick(copyRows(name, imageSet, [images.length, images[0].length], domain));
  const field = { domain, rows: rowsOf('images', images) };
  const others = new Map(
    (responses?.slice(1) ?? spec.images).map((name) => [name, rowsOf(name, further[name])]),
  );
  const { zeros, smooth = 0 } = options;
  const hasMask = arrays.mask !== undefined;
  prepareField(field, others.values(), { zeros, smooth, hasMask }, { warn, progress: noProgress });
  warnOfData([field.rows], study, warn);
  return {
    planned,
    data: { field, others },
    present: ({ n, contrasts, maps, tables }) => ({
      n: field.domain.toVolume(n),
      contrasts: contrasts.map((result) => spreadContrast(result, field.domain)),
      maps: maps && spreadMaps(maps, field.domain),
      ...(tables && { tables }),
      dropped: sample.dropped,
    }),
  };
}
