// A sum of compartments. Each has its own log amplitude, so their fractions need no constraint.
import { lowerPairs } from '../../../../../compute/signal/tables.js';
import { SymmetricEigen } from '../../../../../math/linear/symmetric-eigen.js';
import { range } from '../../../../../math/vectors.js';
import { layOut, type Link, S0, type Start } from './link.js';

const LEAST_START_RATE = 0.05;

/** Rates that fan out around the pilot's, by a small and by larger factors. */
function adcStarts(count: number): Start[] {
  return [2, 5, 15].map((ratio) => (pilot, start) => {
    for (const term of range(count)) {
      start.set(
        [
          pilot[0] - Math.log(count),
          Math.max(pilot[1], LEAST_START_RATE) * ratio ** (count / 2 - term - 0.25),
        ],
        2 * term,
      );
    }
  });
}

/** Fibres that fan out in the pilot's main plane or lie along its axes, and fibres beside free water. */
function tensorStarts(count: number): Start[] {
  const fan = (degrees: number): number[][] =>
    range(count).map((term) => {
      const angle = ((term - (count - 1) / 2) * degrees * Math.PI) / 180;
      return [Math.cos(angle), Math.sin(angle), 0];
    });
  const axes = range(count).map((term) => range(3).map((axis) => Number(axis === term)));
  const eigen = new SymmetricEigen();
  return [fan(40), fan(180 / count), axes, [...axes.slice(0, -1), undefined]].map(
    (fibres) => (pilot, start) => {
      const { vectors } = eigen.solve(pilot, 1);
      const rate = Math.max((pilot[1] + pilot[3] + pilot[6]) / 3, LEAST_START_RATE);
      fibres.forEach((fibre, term) => {
        const along = range(3).map((axis) =>
          (fibre ?? []).reduce((sum, part, rank) => sum + part * vectors[3 * rank + axis], 0),
        );
        const tensor = lowerPairs(3).map(
          ([row, column]) =>
            rate * ((row === column ? (fibre ? 0.4 : 3) : 0) + 2 * along[row] * along[column]),
        );
        start.set([pilot[0] - Math.log(count), ...tensor], 7 * term);
      });
    },
  );
}

/** ADC compartments are numbered from the fastest, and tensors from the largest fraction. */
export function compartmentLink(single: Link, count: number): Link {
  const [{ design }] = single.terms;
  const size = design[0].length;
  const isTensor = size > 2;
  const perCompartment = single.quantities
    .slice(1)
    .filter(({ key }) => /^(adc|tensor|fa|md|ad|rd|v1)$/.test(key));
  const { length } = layOut([S0, ...perCompartment]);
  const values = new Float64Array(layOut(single.quantities).length);
  const blocksOf = (parameters: Float64Array): Float64Array[] =>
    range(count).map((term) => parameters.slice(term * size, (term + 1) * size));
  return {
    ...single,
    terms: range(count).map((term) => ({
      factor: 1,
      design: design.map((row) =>
        range(count).flatMap((other) => (other === term ? row : row.map(() => 0))),
      ),
    })),
    squares: range(count).map((term) => single.squares[0].map((index) => index + term * size)),
    starts: (isTensor ? tensorStarts : adcStarts)(count),
    quantities: [
      S0,
      ...range(count).flatMap((term) =>
        [{ key: 'fraction', description: 'share of S0', hasError: true }, ...perCompartment].map(
          (quantity) => ({ ...quantity, key: `${quantity.key}_${term + 1}` }),
        ),
      ),
    ],
    relabel: (parameters) => {
      const key = isTensor ? 0 : 1;
      blocksOf(parameters)
        .sort((first, second) => second[key] - first[key])
        .forEach((block, term) => parameters.set(block, term * size));
    },
    describe: (parameters, scale, all) => {
      let isPhysical = true;
      all[0] = 0;
      blocksOf(parameters).forEach((block, term) => {
        if (!single.describe(block, scale, values)) isPhysical = false;
        all.set(values.subarray(0, length), 1 + term * length);
        all[0] += values[0];
      });
      for (let term = 0; term < count; term++) all[1 + term * length] /= all[0];
      return isPhysical;
    },
  };
}
