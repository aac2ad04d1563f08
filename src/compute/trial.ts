import { OrthonormalBasis } from '../math/linear/orthonormal-basis.js';
import { Random } from '../math/probability/random.js';
import { dot, range } from '../math/vectors.js';
import { inBatches } from './batches.js';
import type { Device } from './device.js';
import type { Shuffle, ShuffledModel } from './linear-model.js';

export interface Trial {
  /** Whether the device's maximum t equals a float64 one. */
  passed: boolean;
  /** In the fused product and maximum, counting the product's arithmetic alone. */
  gflops: number;
}

const OBSERVATIONS = 64;
const COLUMNS = 3;
const DISTINCT_LOCATIONS = 64;
const LEAST_SECONDS = 0.25;

/** Checks and times a device on a small permutation test. */
export async function tryDevice(device: Device, locations: number): Promise<Trial> {
  const random = new Random(1);
  const noise = (): Float64Array => Float64Array.from(range(OBSERVATIONS), () => random.normal());
  const basis = OrthonormalBasis.of(range(COLUMNS).map(noise)).vectors;
  const data = range(DISTINCT_LOCATIONS).map(() => OrthonormalBasis.of([noise()]).vectors[0]);
  const df = OBSERVATIONS - COLUMNS;
  const residuals = (location: number): Float64Array => data[location % DISTINCT_LOCATIONS];
  const model: ShuffledModel = {
    ...{ observations: OBSERVATIONS, size: locations, tested: 1 },
    ...({ statistic: 't', heights: 't', twoSided: false } as const),
    parts: [{ kind: 'fixed', locations: Int32Array.from(range(locations)), residuals, basis, df }],
  };
  const shuffle: Shuffle = {
    order: Int32Array.from(random.permutation(OBSERVATIONS)),
    signs: Int8Array.from(range(OBSERVATIONS), () => random.sign()),
  };
  const statistics = data.map((values) => {
    const shuffled = values.map((_, row) => shuffle.signs[row] * values[shuffle.order[row]]);
    const projections = Float64Array.from(basis, (vector) => dot(vector, shuffled));
    return projections[COLUMNS - 1] * Math.sqrt(df / (1 - dot(projections, projections)));
  });
  const expected = Math.max(...statistics);

  const resampler = await device.resampler(model, [{ kind: 'peak' }]);
  const perRound = resampler.batchSize * resampler.concurrency;
  let passed = true;
  const round = (): Promise<void> =>
    inBatches(perRound, resampler, async (_, count) => {
      const [peaks] = await resampler.maxima(range(count).map(() => shuffle));
      passed &&= peaks.every((peak) => Math.abs(peak - expected) < 1e-4);
    });
  try {
    // The first round pays for starting threads and compiling shaders.
    await round();
    const start = performance.now();
    let rounds = 0;
    for (; performance.now() - start < 1000 * LEAST_SECONDS; rounds++) await round();
    const operations = 2 * OBSERVATIONS * COLUMNS * locations * perRound * rounds;
    return { passed, gflops: operations / (performance.now() - start) / 1e6 };
  } finally {
    resampler.dispose();
  }
}
