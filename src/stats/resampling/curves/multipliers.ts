// The random factors of a wild bootstrap, one for each independent unit in each draw.
import type { Multipliers } from '../../../compute/multiplier-model.js';
import { Random } from '../../../math/probability/random.js';
import { range } from '../../../math/vectors.js';
import { Shuffler } from '../shuffler.js';

/** The first draw flips nothing. Where there are few units, each pattern is used once. */
export function signFlips(units: number, resamples: number, seed: number): Multipliers {
  const shuffler = new Shuffler({ kind: 'flip' }, range(units), resamples, seed);
  const values = new Float32Array(shuffler.count * units);
  for (let draw = 0; draw < shuffler.count; draw++)
    values.set(shuffler.at(draw).signs, draw * units);
  return { draws: shuffler.count, units, values };
}

/** Streams from here on are never those of a shuffle. */
const NORMAL_STREAMS = 2 ** 31;

export function normalDraws(units: number, draws: number, seed: number): Multipliers {
  const values = new Float32Array(draws * units);
  for (let draw = 0; draw < draws; draw++) {
    const random = new Random(seed, NORMAL_STREAMS + draw);
    for (let unit = 0; unit < units; unit++) values[draw * units + unit] = random.normal();
  }
  return { draws, units, values };
}
