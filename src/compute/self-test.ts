// A small permutation test whose answer is known from float64.
import { OrthonormalBasis } from '../math/linear/orthonormal-basis.js';
import { Random } from '../math/probability/random.js';
import { dot, range } from '../math/vectors.js';
import { DeviceFailure } from './device-failure.js';
import type { Device } from './device.js';
import type { Shuffle, ShuffledModel } from './linear-model.js';
import { resamplingSample, trySample } from './sample.js';

const OBSERVATIONS = 64;
const COLUMNS = 3;
const DISTINCT_LOCATIONS = 64;
/** Float32 is well inside this. TF32, which keeps 10 bits of each factor, is not. */
const TOLERANCE = 1e-4;

function knownTest(size: number): { model: ShuffledModel; shuffle: Shuffle; expected: number[] } {
  const random = new Random(1);
  const noise = (): Float64Array => Float64Array.from(range(OBSERVATIONS), () => random.normal());
  const basis = OrthonormalBasis.of(range(COLUMNS).map(noise)).vectors;
  const data = range(DISTINCT_LOCATIONS).map(() => OrthonormalBasis.of([noise()]).vectors[0]);
  const df = OBSERVATIONS - COLUMNS;
  const residuals = (location: number): Float64Array => data[location % DISTINCT_LOCATIONS];
  const model: ShuffledModel = {
    observations: OBSERVATIONS,
    size,
    tested: 1,
    statistic: 't',
    heights: 't',
    twoSided: false,
    parts: [{ kind: 'fixed', locations: Int32Array.from(range(size)), residuals, basis, df }],
  };
  const shuffle: Shuffle = {
    order: Int32Array.from(random.permutation(OBSERVATIONS)),
    signs: Int8Array.from(range(OBSERVATIONS), () => random.sign()),
  };
  const expected = data.map((values) => {
    const shuffled = values.map((_, row) => shuffle.signs[row] * values[shuffle.order[row]]);
    const projections = Float64Array.from(basis, (vector) => dot(vector, shuffled));
    return projections[COLUMNS - 1] * Math.sqrt(df / (1 - dot(projections, projections)));
  });
  return { model, shuffle, expected };
}

/** Whether the device's map of t, and its maximum, are right. */
export async function passesSelfTest(device: Device): Promise<boolean> {
  const { model, shuffle, expected } = knownTest(DISTINCT_LOCATIONS);
  const isClose = (value: number, wanted: number): boolean => Math.abs(value - wanted) < TOLERANCE;
  const resampler = await device.resampler(model, [{ kind: 'peak' }]);
  try {
    let isMapRight = false;
    await resampler.maxima([shuffle], (map) => {
      isMapRight = map.every((height, location) => isClose(height, expected[location]));
    });
    const [[peak]] = await resampler.maxima([shuffle]);
    return isMapRight && isClose(peak, Math.max(...expected));
  } finally {
    resampler.dispose();
  }
}

export async function requireSelfTest(device: Device): Promise<void> {
  if (await passesSelfTest(device)) return;
  const remedy = 'Update its driver, or use --device cpu.';
  throw new DeviceFailure(device.name, 'it gave a wrong answer in the self-test', remedy);
}

/** In the fused product and maximum, counting the product's arithmetic alone. */
export async function measureGflops(device: Device): Promise<number> {
  const size = device.isSoftware ? 2048 : 32768;
  const { model, shuffle } = knownTest(size);
  const sample = resamplingSample(model, [{ kind: 'peak' }], () => shuffle, size);
  return (2 * OBSERVATIONS * COLUMNS * size) / (await trySample(sample, device)).secondsEach / 1e9;
}
