// The profile stage's model, with the same options and defaults, on arrays.
import * as z from 'zod';
import { parseOptions } from '../../../analysis/options/parse.js';
import { InputError } from '../../../common/errors.js';
import { machineMemory, requireMemory } from '../../../common/memory.js';
import { signedVoxelVolume, type Triple, voxelCount } from '../../../domain/grid.js';
import { streamlineCount, type Streamlines } from '../../../domain/streamlines.js';
import { range } from '../../../math/vectors.js';
import type { Side } from '../../../stats/elastic/orient.js';
import type { MapArrays } from '../shared/bundles/map-arrays.js';
import { samplingOptions, side } from '../shared/bundles/options.js';
import { bytesToPrepare, prepareBundle } from '../shared/model/bundles/bundle.js';
import { type ScalarMap, withoutZeros } from '../shared/model/bundles/sample.js';
import {
  directTract,
  MOST_OUTSIDE,
  profileBundle,
  warnOfTract,
} from '../shared/model/bundles/tract.js';

const schema = z.object({ ...samplingOptions, start: side.optional() });

export type SampleBundleOptions = z.input<typeof schema>;

export interface BundleProfile {
  /** The map at each node. NaN is missing. */
  values: Float64Array;
  /** Each node's distance along the mean streamline, in mm. */
  position: Float64Array;
  /** The mean streamline: x, y and z of each node. */
  core: Float64Array;
  /** The end at which the first node lies. */
  start: Side;
  /** How many streamlines were used, and how many of those were turned round. */
  streamlines: number;
  reversed: number;
  /** The share of points that are off the map's grid. */
  outside: number;
  warnings: string[];
}

function checkStreamlines({ points, offsets }: Streamlines): void {
  const isFlat = ArrayBuffer.isView(points) && offsets?.[0] === 0;
  if (
    isFlat &&
    3 * offsets.at(-1)! === points.length &&
    !offsets.some((offset, at) => offset < offsets[at - 1])
  )
    return;
  throw new InputError(
    'The streamlines must have "points", a typed array of x, y and z, and "offsets" that rise from 0 to the number of points. Correct them.',
  );
}

function mapOf({ shape, affine, data }: MapArrays, zerosAreMissing: boolean): ScalarMap {
  const grid = { shape: range(3).map((axis) => shape[axis] ?? 1) as Triple, affine };
  if (
    !grid.shape.every((length) => Number.isInteger(length) && length > 0) ||
    voxelCount(grid) !== data.length
  )
    throw new InputError(
      `${data.length} values are not one volume of ${grid.shape.join('×')}. Give one.`,
    );
  if (affine.length !== 4 || affine.some(({ length }) => length !== 4) || !signedVoxelVolume(grid))
    throw new InputError('The affine must be an invertible 4×4 matrix. Correct it.');
  if (zerosAreMissing) return { grid, values: withoutZeros(Float64Array.from(data)) };
  const isFloat = data instanceof Float32Array || data instanceof Float64Array;
  return { grid, values: isFloat ? data : Float64Array.from(data) };
}

/**
 * One map's profile along one bundle. Its direction is chosen from this bundle alone, so give
 * `start` if profiles are to be compared.
 */
export function sampleBundle(
  streamlines: Streamlines,
  map: MapArrays,
  given: SampleBundleOptions = {},
): BundleProfile {
  const options = parseOptions(schema, given, 'key');
  checkStreamlines(streamlines);
  const scalars = mapOf(map, options.zeros === 'missing');
  const bytes = bytesToPrepare(streamlineCount(streamlines), options.nodes);
  requireMemory(bytes, machineMemory(), 'The bundle', 'Lower "nodes".');
  const bundle = prepareBundle(streamlines, options);
  if (!bundle) throw new InputError('The bundle is empty. Give streamlines of two points or more.');

  const tract = directTract([profileBundle(bundle, [scalars])], options.start);
  const [{ maps, position, core, reversed }] = tract.profiles;
  const [{ values, outside }] = maps;
  if (outside > MOST_OUTSIDE)
    throw new InputError('The bundle lies mostly outside the map. Bring them into one space.');
  const warnings: string[] = [];
  const names = { tract: 'The bundle', subjects: [], maps: ['map'] };
  warnOfTract(tract, names, !options.zeros, (message) => warnings.push(message));
  return {
    values,
    position,
    core,
    start: tract.start,
    streamlines: bundle.shape.streamlines,
    reversed,
    outside,
    warnings,
  };
}
