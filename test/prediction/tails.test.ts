import { expect, it } from 'vitest';
import { Random } from '../../src/math/probability/random.js';
import { quantile, range } from '../../src/math/vectors.js';
import {
  addToTails,
  emptyTails,
  mergeTails,
  tailQuantiles,
} from '../../src/methods/prediction/scalar-on-image/model/tails.js';

it.each([20, 41, 200, 2000])(
  'the merged tails of %i maps give the quantiles of them all',
  (count) => {
    const random = new Random(count);
    // The second location has ties, and at the third every draw is a new greatest.
    const maps = range(count).map((draw) =>
      Float32Array.of(random.normal(), random.below(3), draw),
    );
    const [tails, ...others] = range(3).map(() => emptyTails(3, count, 0.025));
    maps.forEach((map, draw) => addToTails(draw < 2 ? tails : others[draw % 2], map));
    for (const other of others) mergeTails(tails, other);
    for (const probability of [0.025, 0.975])
      expect([...tailQuantiles(tails, count, probability)]).toEqual(
        range(3).map((at) =>
          quantile(
            maps.map((map) => map[at]),
            probability,
          ),
        ),
      );
  },
);
