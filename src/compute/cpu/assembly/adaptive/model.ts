// The settings of ../../adaptive-part.ts, and the memory of four resamples. Each lane is one resample,
// so all four share every load of the data.
import { readScratch } from '../host';
import { VECTOR } from '../lanes';

export let size = 0;
export let rows = 0;
export let columns = 0;
export let responses = 0;
export let parameters = 0;
export let subjectCount = 0;
export let side = 0;
export let compared = 0;
export let tested = 0;
export let hasSlopes = false;
export let degree = 0;
/** A series holds one vector a row, padded to eight rows. */
export let seriesBytes: usize = 0;

/** A series for each column; and for each row, its subject's offset and a mask that is 0 at its first. */
export let basis: usize = 0;
export let subjectRows: usize = 0;
/** Float32, for each location: precision, two sums of squares, null estimates, information. */
export let records: usize = 0;
export let recordBytes: usize = 0;
let data: usize = 0;
let dataBytes: usize = 0;
/** If there are slots, `data` holds only so many pages of a scratch file, and `pages` says which. */
let slots = 0;
let file = 0;
let pages: usize = 0;
const PAGE_LOCATIONS = 64;

// For each location. `moments` are the precision, then information × the first estimate.
export let moments: usize = 0;
/** The estimate about which the flipped residuals lie. */
export let origins: usize = 0;
/** The Cholesky factor of the compared parameters' covariance, last parameter first. */
export let factors: usize = 0;
export let estimateBytes: usize = 0;
export let factorBytes: usize = 0;

let settings: usize = 0;
let free: usize = 0;

export function nextSetting(): f64 {
  settings += 8;
  return load<f64>(settings - 8);
}

/** With room for `sumVectors` to overrun. */
export function reserve(bytes: usize): usize {
  const start = free;
  free += (bytes + 127) & ~63;
  return start;
}

export function useModel(block: usize, scratch: usize): void {
  settings = block;
  free = scratch;
  size = <i32>nextSetting();
  rows = <i32>nextSetting();
  columns = <i32>nextSetting();
  responses = <i32>nextSetting();
  subjectCount = <i32>nextSetting();
  side = <i32>nextSetting();
  compared = <i32>nextSetting();
  tested = <i32>nextSetting();
  hasSlopes = nextSetting() != 0;
  degree = <i32>nextSetting();
  basis = <usize>nextSetting();
  subjectRows = <usize>nextSetting();
  records = <usize>nextSetting();
  data = <usize>nextSetting();
  file = <i32>nextSetting();
  slots = <i32>nextSetting();

  parameters = columns * responses;
  seriesBytes = VECTOR * ((rows + 7) & ~7);
  recordBytes = 4 * (3 + parameters + side * side);
  dataBytes = (seriesBytes >> 2) * (responses + (hasSlopes ? columns : 0));
  estimateBytes = VECTOR * parameters;
  factorBytes = VECTOR * ((compared * (compared + 1)) >> 1);
  moments = reserve((estimateBytes + VECTOR) * size);
  origins = reserve(estimateBytes * size);
  factors = reserve(factorBytes * size);
  if (slots == 0) return;
  data = reserve(dataBytes * PAGE_LOCATIONS * slots);
  pages = reserve(4 * slots);
  memory.fill(pages, 255, 4 * slots);
}

/** It stays there while the locations of one neighbourhood are asked for. */
export function dataOf(location: u32): usize {
  return slots == 0 ? data + dataBytes * location : pagedDataOf(location);
}

function pagedDataOf(location: u32): usize {
  const page = location / PAGE_LOCATIONS;
  const slot = page % slots;
  const pageBytes = dataBytes * PAGE_LOCATIONS;
  if (load<u32>(pages + 4 * slot) != page) {
    readScratch(file, <f64>page * <f64>pageBytes, data + pageBytes * slot, pageBytes);
    store<u32>(pages + 4 * slot, page);
  }
  return data + pageBytes * slot + dataBytes * (location % PAGE_LOCATIONS);
}

export function isUsed(location: i32): bool {
  return load<f32>(records + recordBytes * location) > 0;
}

export function informationOf(location: i32): usize {
  return records + recordBytes * location + 4 * (3 + parameters);
}
