import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { range, sum } from '../../src/math/vectors.js';
import { normalDraws, signFlips } from '../../src/stats/resampling/curves/multipliers.js';
import { holdings, onEveryDevice } from '../support/devices.js';
import { expectClose, noiseImages } from '../support/numbers.js';

function randomModel(size, units, responses, tested, fitted) {
  const rows = noiseImages(size, (tested + fitted) * responses * units).map((own) =>
    own.map((value) => (0.15 * value) / Math.sqrt(units)),
  );
  const weights = Float64Array.from(range(size), (at) => 1 + (at % 3));
  const bars = new Float64Array(size).fill(0.02 * tested * responses);
  return { size, responses, tested, fitted, weights, bars, loadings: (at) => rows[at] };
}

/** [draw][location], from the definition. */
function byDefinition({ size, responses, tested, fitted, loadings }, { draws, units, values }) {
  return range(draws).map((draw) => {
    const drawn = Matrix.columnVector(values.slice(draw * units, (draw + 1) * units));
    return range(size).map((location) => {
      const all = Matrix.from1DArray((tested + fitted) * responses, units, loadings(location));
      const products = Matrix.from1DArray(tested + fitted, responses, all.mmul(drawn).to1DArray());
      const effects = products.subMatrixRow(range(tested));
      const left = Matrix.eye(responses);
      if (fitted > 0) {
        const taken = products.subMatrixRow(range(fitted).map((row) => tested + row));
        left.sub(taken.transpose().mmul(taken));
      }
      return effects.mmul(inverse(left)).mmul(effects.transpose()).trace();
    });
  });
}

onEveryDevice((device) => {
  test.each([
    [7, 9, 1, 1, 0, 13],
    [131, 61, 2, 1, 3, 21],
    [10, 17, 3, 2, 2, 8],
  ])(
    '%i locations, %i units, %i responses, %i + %i rows and %i draws follow the definition',
    async (size, units, responses, tested, fitted, draws) => {
      const model = randomModel(size, units, responses, tested, fitted);
      const multipliers = normalDraws(units, draws, 1);
      const wanted = byDefinition(model, multipliers);
      const before = holdings(device());
      // The second call finds the draws laid out already.
      for (let pass = 0; pass < 2; pass++) {
        const { sums, maxima, exceedances } = await device().multiplierStatistics(
          model,
          multipliers,
        );
        const weighted = wanted.map((own) =>
          sum(own.map((value, at) => value * model.weights[at])),
        );
        expectClose(sums, weighted, 1e-4, 1e-3);
        expectClose(
          maxima,
          wanted.map((own) => Math.max(...own)),
          1e-4,
          1e-3,
        );
        expect([...exceedances]).toEqual(
          range(size).map((at) => wanted.filter((own) => own[at] >= model.bars[at]).length),
        );
      }
      expect(holdings(device())).toEqual(before);
    },
  );
});

test('few units get each pattern of signs once, the data first', () => {
  const { draws, values } = signFlips(4, 5000, 1);
  const patterns = range(draws).map((draw) => values.slice(4 * draw, 4 * draw + 4).join());
  expect([draws, new Set(patterns).size, patterns[0]]).toEqual([16, 16, '1,1,1,1']);
});
