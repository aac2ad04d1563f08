// The maximum of TFCE (Smith and Nichols 2009), in one sweep from the highest location down.
//
// Let the potential of h be the integral of h^H from 0. While a cluster keeps its size, the best
// score inside it is its `reach` less size^E × the potential of the current level. So a cluster
// needs one number, updated when it grows, and its score at level 0 is its reach.
import { COUNT_BYTES, sortPositive } from './sort';

const TABLED_STEPS: f64 = 4096;
const LOOK_AHEAD: usize = 128 * 8;

// A cluster's record. Merged clusters stay chained to the survivor, so that `roots` can be kept
// flat: finding a neighbour's cluster is then two loads and no branch.
const REACH = 0;
const EXTENT = 8;
const WEIGHT = 16;
const NEXT = 24;
const CHAIN_LENGTH = 28;
const RECORD: usize = 32;

/** Entry k is k^E, where extents are counts; 0 where they are areas. */
let weights: usize = 0;
let extentPower: f64 = 0;

function weightOf(extent: f64): f64 {
  return weights ? load<f64>(weights + ((<usize>(<i32>extent)) << 3)) : powerOf(extent);
}

function powerOf(extent: f64): f64 {
  return extentPower == 1 ? extent : Math.pow(extent, extentPower);
}

function integral(height: f64, power: f64): f64 {
  return Math.pow(height, power + 1) / (power + 1);
}

function potentialOf(height: f64, power: f64, step: f64, sums: usize): f64 {
  if (step == 0) return integral(height, power);
  const steps = floor(height / step);
  if (steps <= TABLED_STEPS) return load<f64>(sums + <usize>steps * 8);
  const beyond =
    integral((steps + 0.5) * step, power) - integral((TABLED_STEPS + 0.5) * step, power);
  return load<f64>(sums + <usize>TABLED_STEPS * 8) + beyond;
}

/**
 * Loads the neighbours that the sweep needs next. These loads do not wait for one another, so their
 * cache misses overlap; WebAssembly has no prefetch. The result only keeps them from being dropped.
 */
function warm(first: usize, last: usize, neighbours: usize, degree: i32): u32 {
  let sum: u32 = 0;
  for (let pair = first; pair <= last; pair += 8) {
    const start = neighbours + load<u32>(pair, 4) * degree * 4;
    sum += load<u32>(start) + load<u32>(start + degree * 4 - 4);
  }
  return sum;
}

/** Joins two clusters at the current level, and returns the survivor. */
function merge(first: u32, second: u32, potential: f64, roots: usize, records: usize): u32 {
  const firstIsLonger =
    load<u32>(records + first * RECORD, CHAIN_LENGTH) >=
    load<u32>(records + second * RECORD, CHAIN_LENGTH);
  const survivor = firstIsLonger ? first : second;
  const absorbed = firstIsLonger ? second : first;
  const kept = records + survivor * RECORD;
  const lost = records + absorbed * RECORD;

  const best = max(
    load<f64>(kept, REACH) - load<f64>(kept, WEIGHT) * potential,
    load<f64>(lost, REACH) - load<f64>(lost, WEIGHT) * potential,
  );
  const extent = load<f64>(kept, EXTENT) + load<f64>(lost, EXTENT);
  const weight = weightOf(extent);
  store<f64>(kept, extent, EXTENT);
  store<f64>(kept, weight, WEIGHT);
  store<f64>(kept, best + weight * potential, REACH);

  let last = absorbed;
  for (let member = absorbed; member != 0; member = load<u32>(records + member * RECORD, NEXT)) {
    store<u32>(roots + member * 4, survivor);
    last = member;
  }
  store<u32>(records + last * RECORD, load<u32>(kept, NEXT), NEXT);
  store<u32>(kept, absorbed, NEXT);
  store<u32>(kept, load<u32>(kept, CHAIN_LENGTH) + load<u32>(lost, CHAIN_LENGTH), CHAIN_LENGTH);
  return survivor;
}

/** `areas` may be 0. `step` 0 integrates; otherwise `sums` holds the stepped potentials. */
export function tfceMaximum(
  map: usize,
  sign: f32,
  size: i32,
  neighbours: usize,
  degree: i32,
  areas: usize,
  heightPower: f64,
  power: f64,
  weightTable: usize,
  step: f64,
  sums: usize,
  scratch: usize,
): f64 {
  weights = weightTable;
  extentPower = power;
  const slots = <usize>size + 1;
  const sorted = scratch + COUNT_BYTES;
  const labels = sorted + slots * 8;
  const roots = labels + slots * 4;
  const records = labels + slots * 8;
  const bytes = sortPositive(map, sign, size, scratch, labels, sorted);
  // Label 0 marks locations that the sweep has not reached, and the absent neighbour.
  memory.fill(labels, 0, slots * 4 + 4);
  let clusters: u32 = 0;
  const isCubic = heightPower == 2 && step == 0;

  const top = sorted + bytes - 8;
  for (let pair = top; pair >= sorted; pair -= 8) {
    if (((top - pair) & (LOOK_AHEAD - 1)) == 0) {
      store<u32>(
        scratch,
        warm(pair - min(pair - sorted, LOOK_AHEAD - 8), pair, neighbours, degree),
      );
    }
    const height = <f64>load<f32>(pair);
    const potential = isCubic
      ? height * height * height * (1.0 / 3)
      : potentialOf(height, heightPower, step, sums);
    const location = load<u32>(pair, 4);
    const start = neighbours + location * degree * 4;
    const end = start + degree * 4;

    let anyBits: u32 = 0;
    let allBits: u32 = u32.MAX_VALUE;
    for (let at = start; at < end; at += 4) {
      const root = load<u32>(roots + load<u32>(labels + load<u32>(at) * 4) * 4);
      anyBits |= root;
      allBits &= root | (0 - <u32>(root == 0));
    }
    let cluster = anyBits;
    if (anyBits == 0) {
      cluster = ++clusters;
      const fresh = records + cluster * RECORD;
      store<u32>(roots + cluster * 4, cluster);
      store<f64>(fresh, 0, REACH);
      store<f64>(fresh, 0, EXTENT);
      store<f64>(fresh, 0, WEIGHT);
      store<u32>(fresh, 0, NEXT);
      store<u32>(fresh, 1, CHAIN_LENGTH);
    } else if (anyBits != allBits) {
      cluster = 0;
      for (let at = start; at < end; at += 4) {
        const root = load<u32>(roots + load<u32>(labels + load<u32>(at) * 4) * 4);
        if (root == 0 || root == cluster) continue;
        cluster = cluster == 0 ? root : merge(cluster, root, potential, roots, records);
      }
    }
    const record = records + cluster * RECORD;
    const extent = load<f64>(record, EXTENT) + (areas ? load<f64>(areas + location * 8) : 1);
    const weight = inline.always(weightOf(extent));
    const gain = (weight - load<f64>(record, WEIGHT)) * potential;
    store<f64>(record, load<f64>(record, REACH) + gain, REACH);
    store<f64>(record, extent, EXTENT);
    store<f64>(record, weight, WEIGHT);
    store<u32>(labels + location * 4, cluster);
  }

  // An absorbed cluster's reach never exceeds its survivor's.
  let best: f64 = 0;
  for (let cluster: u32 = 1; cluster <= clusters; cluster++) {
    best = max(best, load<f64>(records + cluster * RECORD, REACH));
  }
  return best;
}
