// Lays out each part of a model in the heap as its kernel reads it.
import { positionsByLabel, range } from '../../math/vectors.js';
import { heightLadder, heightRow } from '../height-table.js';
import {
  DEPENDENT_SHARE,
  LEAST_GROUP_DF,
  SUBTRACTED_RSS_FLOOR,
  SUMMED_RSS_FLOOR,
  forEachWeight,
  wholeTiles,
  type FixedPart,
  type Shuffle,
  type ShuffledModel,
  type VaryingPart,
} from '../linear-model.js';
import type { Arena } from './heap.js';
import type { KernelCall } from './kernel-calls.js';
import { loadTiles } from './tiled-data.js';

/** Where a batch's results go. With `maps` 0 a fixed part writes four lanes of `peaks` a shuffle. */
export interface Target {
  maps: number;
  mapBytes: number;
  peaks: number;
}

/** Writes a batch's shuffles to memory of its own, and gives the calls that fit them. */
export type PartCaller = (shuffles: readonly Shuffle[], target: Target) => KernelCall[];

/** Makes a caller for each batch that is to be in flight at once. */
export type LoadedPart = (batchSize: number) => PartCaller;

export function loadFixedPart(arena: Arena, model: ShuffledModel, part: FixedPart): LoadedPart {
  const { observations, tested, twoSided } = model;
  const locations = wholeTiles(part.locations, 8);
  const tiles = locations.length / 8;
  const places = arena.copy(locations);
  const newReader = loadTiles(
    arena,
    model.workspace,
    { tiles, tileLength: 8 * observations },
    (tile, data, start) => {
      for (let lane = 0; lane < 8; lane++) {
        const residuals = part.residuals(locations[8 * tile + lane]);
        for (let row = 0; row < observations; row++) data[start + lane + 8 * row] = residuals[row];
      }
    },
  );
  const table = model.heights === 'z' ? arena.copy(heightRow(model, part.df)) : 0;
  const columns = part.basis.length;
  const test = [
    columns,
    tested,
    model.statistic === 't',
    twoSided,
    part.df,
    SUBTRACTED_RSS_FLOOR,
    table,
  ];

  return (batchSize) => {
    const paddedColumns = batchSize * columns + 3;
    const weights = arena.array(Float32Array, paddedColumns * observations).fill(0);
    const products = arena.bytes(paddedColumns * 32);
    const overTiles = newReader();
    return (shuffles, { maps, mapBytes, peaks }) => {
      forEachWeight(part, shuffles, (column, observation, weight) => {
        weights[(column & ~3) * observations + 4 * observation + (column & 3)] = weight;
      });
      const batch = [weights.byteOffset, shuffles.length];
      return overTiles((data, first, count) => [
        'fixedHeights',
        data,
        places + 32 * first,
        count,
        observations,
        ...batch,
        ...test,
        products,
        maps,
        mapBytes,
        peaks,
        first === 0,
        first + count === tiles,
      ]);
    };
  };
}

function loadVaryingData(
  arena: Arena,
  { workspace }: ShuffledModel,
  part: VaryingPart,
  locations: Int32Array,
  rows: number[],
): ReturnType<typeof loadTiles> {
  const seriesLength = 4 * rows.length;
  const fillLane = (location: number, data: Float32Array, start: number): void => {
    const residuals = part.residuals(location);
    for (let observation = 0; observation < rows.length; observation++) {
      data[start + 4 * observation] = residuals[observation] || 0;
      data[start + seriesLength + 4 * observation] = Number(!Number.isNaN(residuals[observation]));
    }
    part.images.forEach((source, image) => {
      const values = source(location);
      const series = start + (2 + image) * seriesLength;
      for (let place = 0; place < rows.length; place++)
        data[series + 4 * place] = values[rows[place]];
    });
  };
  const layout = {
    tiles: locations.length / 4,
    tileLength: (2 + part.images.length) * seriesLength,
  };
  return loadTiles(arena, workspace, layout, (tile, data, start) => {
    for (let lane = 0; lane < 4; lane++) fillLane(locations[4 * tile + lane], data, start + lane);
  });
}

export function loadVaryingPart(arena: Arena, model: ShuffledModel, part: VaryingPart): LoadedPart {
  const { observations, tested } = model;
  const { regressors, images } = part;
  const groups = part.varianceGroups ? positionsByLabel(part.varianceGroups) : [];
  const rows = groups.length > 0 ? groups.flat() : range(observations);
  const bounds = new Int32Array(groups.length + 1);
  groups.forEach(({ length }, group) => (bounds[group + 1] = bounds[group] + 16 * length));
  const design = regressors.flatMap(({ fixed, multipliers }) =>
    rows.flatMap((row) => [fixed[row], ...multipliers.map((values) => values?.[row] ?? 0)]),
  );
  const locations = wholeTiles(part.locations, 4);
  const newReader = loadVaryingData(arena, model, part, locations, rows);
  const places = arena.copy(locations);
  const settings = [
    observations,
    arena.copy(Float32Array.from(design)),
    regressors.length,
    images.length,
    tested,
    model.statistic === 't',
    part.complete && images.length === 0,
    arena.copy(bounds),
    groups.length,
  ];
  const ladder = model.heights === 'z' ? arena.copy(heightLadder(model)) : 0;
  const limits = [DEPENDENT_SHARE, SUMMED_RSS_FLOOR, LEAST_GROUP_DF];

  return (batchSize) => {
    const entries = arena.array(Int32Array, batchSize * observations * 2);
    const scratch = arena.bytes(16 * (observations + 1) * (3 + regressors.length + tested));
    const overTiles = newReader();
    return (shuffles, { maps, mapBytes }) => {
      let next = 0;
      for (const { order, signs } of shuffles) {
        for (const row of rows) {
          entries[next++] = order[row];
          entries[next++] = signs[row];
        }
      }
      const batch = [entries.byteOffset, shuffles.length, ladder, scratch, maps, mapBytes];
      return overTiles((data, first, count) => [
        'varyingHeights',
        data,
        places + 16 * first,
        count,
        ...settings,
        ...batch,
        ...limits,
      ]);
    };
  };
}
