// Lays out an adaptive model in the heap, as ./assembly/adaptive reads it.
import { scatter } from '../../math/vectors.js';
import { type AdaptivePart, multipliersOf } from '../adaptive-model.js';
import { heightRow } from '../height-table.js';
import type { ShuffledModel } from '../linear-model.js';
import type { Arena } from './heap.js';
import type { LoadedPart } from './model-parts.js';

const paddedRows = ({ shape }: AdaptivePart): number => 8 * Math.ceil(shape.subjects.length / 8);

/** What one thread needs for four resamples. */
export function adaptiveScratchBytes(part: AdaptivePart): number {
  const { shape, stencil, schedule } = part;
  const parameters = shape.basis.length * shape.responses;
  const factor = (shape.compared * (shape.compared + 1)) / 2;
  const perLocation =
    1 + 4 * parameters + factor + (schedule.stopping ? 1 + parameters + factor : 0);
  const local =
    (3 + 3 * parameters) * stencil.offsets.length +
    (1 + 2 * parameters) * paddedRows(part) +
    4 * (parameters + 2) ** 2 +
    200;
  return 16 * (perLocation * stencil.size + local);
}

function loadLocations(arena: Arena, part: AdaptivePart): [records: number, data: number] {
  const { basis, responses, side, hasSlopes } = part.shape;
  const { size } = part.stencil;
  const parameters = basis.length * responses;
  const recordLength = 3 + parameters + side * side;
  const dataLength = paddedRows(part) * (responses + (hasSlopes ? basis.length : 0));
  const [records, data] = [recordLength, dataLength].map((length) =>
    arena.array(Float32Array, size * length).fill(0),
  );
  for (const location of part.locations) {
    const { precision, nullSquares, fullSquares, estimates, information, series } =
      part.nullFit(location);
    records.set(
      [precision, nullSquares, fullSquares, ...estimates, ...information],
      location * recordLength,
    );
    series.forEach((values, index) => {
      const start = location * dataLength + index * paddedRows(part);
      for (let row = 0; row < values.length; row++) data[start + row] = values[row];
    });
  }
  return [records.byteOffset, data.byteOffset];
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
    ...[
      stencil.size,
      subjects.length,
      basis.length,
      shape.responses,
      subjects.at(-1)! + 1,
      shape.side,
      shape.compared,
      model.tested,
    ],
    ...[
      shape.hasSlopes,
      stencil.offsets.length,
      arena.copy(columns),
      arena.copy(subjectRows),
      ...loadLocations(arena, part),
    ],
    ...[table, stencil.bases, stencil.offsets, stencil.distances].map((values) =>
      arena.copy(values),
    ),
    ...[
      stencil.distanceStride,
      schedule.dissimilarities ? arena.copy(schedule.dissimilarities) : 0,
      schedule.bandwidth,
      schedule.cutoff,
    ],
    ...[
      schedule.radii.length,
      arena.copy(Float64Array.from(schedule.radii)),
      schedule.refreshesCovariance,
      schedule.residualsAt === 'centre',
    ],
    ...[
      schedule.stopping?.after ?? -1,
      schedule.stopping?.limit ?? 0,
      part.test === 'score',
      part.statisticScale,
    ],
    ...[model.statistic === 't' ? part.direction : 0, arena.copy(heightRow(model, part.df))],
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
        'adaptiveHeights',
        block,
        scratch,
        multipliers.byteOffset,
        shuffles.length,
        maps,
        mapBytes,
      ];
    };
  };
}
