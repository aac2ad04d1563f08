// Lays out an adaptive model in the heap, as ./assembly/adaptive reads it.
import { scatter } from '../../math/vectors.js';
import { type AdaptivePart, multipliersOf } from '../adaptive-model.js';
import { heightRow } from '../height-table.js';
import type { ShuffledModel } from '../linear-model.js';
import { PAGE_LOCATIONS } from '../paged-records.js';
import type { Arena } from './heap.js';
import type { LoadedPart } from './model-parts.js';

const paddedRows = ({ shape }: AdaptivePart): number => 8 * Math.ceil(shape.subjects.length / 8);

function dataLengthOf(part: AdaptivePart): number {
  const { responses, hasSlopes, basis } = part.shape;
  return paddedRows(part) * (responses + (hasSlopes ? basis.length : 0));
}

/** What one thread needs for four resamples. */
export function adaptiveScratchBytes(part: AdaptivePart): number {
  const { shape, stencil, schedule } = part;
  const parameters = shape.basis.length * shape.responses;
  const factor = (shape.compared * (shape.compared + 1)) / 2;
  const perLocation =
    1 + 4 * parameters + factor + (schedule.stopping ? 1 + parameters + factor : 0);
  const local =
    (3 + 3 * parameters) * stencil.offsets.length +
    (4 + 2 * parameters + Math.ceil(factor / 4)) * paddedRows(part) +
    factor +
    4 * (parameters + 2) ** 2 +
    200;
  const window = (shape.paging?.slots ?? 0) * (4 * PAGE_LOCATIONS * dataLengthOf(part) + 4) + 256;
  return 16 * (perLocation * stencil.size + local) + window;
}

/** Gives the kernel's settings for them. */
function loadLocations(arena: Arena, part: AdaptivePart): number[] {
  const { basis, responses, side, paging } = part.shape;
  const { size } = part.stencil;
  const dataLength = dataLengthOf(part);
  const recordLength = 3 + basis.length * responses + side * side;
  const records = arena.array(Float32Array, size * recordLength).fill(0);
  const file = paging && arena.adopt(paging.scratchFile());
  const data = file
    ? new Float32Array(dataLength)
    : arena.array(Float32Array, size * dataLength).fill(0);
  // The last page must be whole.
  file?.write(data, (size + PAGE_LOCATIONS) * data.byteLength);
  for (const location of part.locations) {
    const { precision, nullSquares, fullSquares, estimates, information, series } =
      part.nullFit(location);
    records.set(
      [precision, nullSquares, fullSquares, ...estimates, ...information],
      location * recordLength,
    );
    series.forEach((values, index) =>
      data.set(values, (file ? 0 : location * dataLength) + index * paddedRows(part)),
    );
    file?.write(data, location * data.byteLength);
  }
  return [records.byteOffset, data.byteOffset, file?.descriptor ?? 0, paging?.slots ?? 0];
}

export function loadAdaptivePart(
  arena: Arena,
  model: ShuffledModel,
  part: AdaptivePart,
): LoadedPart {
  const { shape, stencil, schedule } = part;
  const { basis, subjects } = shape;
  const seriesLength = 4 * paddedRows(part);
  const columns = Float32Array.from(
    { length: basis.length * seriesLength },
    (_, at) => basis[Math.floor(at / seriesLength)][(at % seriesLength) >> 2] ?? 0,
  );
  const subjectRows = Int32Array.from(
    subjects.flatMap((subject, row) => [16 * subject, subject === subjects[row - 1] ? -1 : 0]),
  );
  const used = scatter(
    part.locations,
    part.locations,
    new Int32Array(stencil.size + 1).fill(stencil.size),
  );
  const table = stencil.table.map((location) => used[location]);
  const settings = [
    stencil.size,
    subjects.length,
    basis.length,
    shape.responses,
    subjects.at(-1)! + 1,
    shape.side,
    shape.compared,
    model.tested,

    shape.hasSlopes,
    stencil.offsets.length,
    arena.copy(columns),
    arena.copy(subjectRows),
    ...loadLocations(arena, part),
    ...[table, stencil.bases, stencil.offsets, stencil.distances].map((values) =>
      arena.copy(values),
    ),

    stencil.distanceStride,
    schedule.dissimilarities ? arena.copy(schedule.dissimilarities) : 0,
    schedule.similarityScale,
    schedule.cutoff,

    schedule.radii.length,
    arena.copy(Float64Array.from(schedule.radii)),
    schedule.refreshesCovariance,
    schedule.residualsAt === 'centre',

    schedule.stopping?.after ?? -1,
    schedule.stopping?.limit ?? 0,
    part.test === 'score',
    part.statisticScale,
    model.statistic === 't' ? part.direction : 0,
    arena.copy(heightRow(model, part.df)),
  ];
  const block = arena.copy(Float64Array.from(settings, Number));
  return (batchSize) => {
    const multipliers = arena.array(Float32Array, (batchSize / 4) * seriesLength).fill(1);
    const scratch = arena.bytes(adaptiveScratchBytes(part));
    return (shuffles, { maps, mapBytes }) => {
      shuffles.forEach(({ signs }, shuffle) => {
        multipliersOf(part, signs).forEach(
          (value, row) =>
            (multipliers[(shuffle >> 2) * seriesLength + 4 * row + (shuffle & 3)] = value),
        );
      });
      return [
        [
          'adaptiveHeights',
          block,
          scratch,
          multipliers.byteOffset,
          shuffles.length,
          maps,
          mapBytes,
        ],
      ];
    };
  };
}
