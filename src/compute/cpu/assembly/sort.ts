const BUCKETS = 2048;
export const COUNT_BYTES = 3 * BUCKETS * 4;

function tally(counts: usize, digit: u32): void {
  store<u32>(counts + (digit << 2), load<u32>(counts + (digit << 2)) + 8);
}

function distribute(source: usize, bytes: usize, shift: u32, counts: usize, target: usize): void {
  let next = target;
  for (let at = counts; at < counts + BUCKETS * 4; at += 4) {
    const count = load<u32>(at);
    store<u32>(at, next);
    next += count;
  }
  for (let at = source, end = source + bytes; at < end; at += 8) {
    const bucket = counts + (((load<u32>(at) >> shift) & (BUCKETS - 1)) << 2);
    const place = load<u32>(bucket);
    store<u64>(place, load<u64>(at));
    store<u32>(bucket, place + 8);
  }
}

/**
 * Writes a (height, location) pair to `sorted` for each location where sign × height is positive,
 * lowest first, and returns their length in bytes. Positive floats order as their bits do.
 */
export function sortPositive(
  map: usize,
  sign: f32,
  size: i32,
  counts: usize,
  spare: usize,
  sorted: usize,
): usize {
  let end = spare;
  for (let location = 0; location < size; location++) {
    const height = sign * load<f32>(map + location * 4);
    store<f32>(end, height);
    store<i32>(end, location, 4);
    end += (<usize>(height > 0)) << 3;
  }
  memory.fill(counts, 0, COUNT_BYTES);
  for (let at = spare; at < end; at += 8) {
    const bits = load<u32>(at);
    tally(counts, bits & (BUCKETS - 1));
    tally(counts + BUCKETS * 4, (bits >> 11) & (BUCKETS - 1));
    tally(counts + BUCKETS * 8, bits >> 22);
  }
  const bytes = end - spare;
  distribute(spare, bytes, 0, counts, sorted);
  distribute(sorted, bytes, 11, counts + BUCKETS * 4, spare);
  distribute(spare, bytes, 22, counts + BUCKETS * 8, sorted);
  return bytes;
}
