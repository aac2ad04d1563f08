import fc from 'fast-check';
import { Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { transpose } from '../../../src/math/matrices.js';
import {
  logUpperWeightedChiSquared,
  weightedChiSquaredCritical,
} from '../../../src/math/probability/weighted-chi-squared.js';
import { dot, evenPositions, range, sum } from '../../../src/math/vectors.js';
import { prepareCurve } from '../../../src/methods/tracts/confidence-region/model/curve.js';
import { testEllipsoid } from '../../../src/methods/tracts/confidence-region/model/ellipsoids.js';
import {
  coefficientsOf,
  componentsOfTerms,
} from '../../../src/methods/tracts/confidence-region/model/error-components.js';
import { heldOutVariances } from '../../../src/methods/tracts/confidence-region/model/held-out-variances.js';
import {
  rectangleLimits,
  rectanglesOf,
  testRectangle,
} from '../../../src/methods/tracts/confidence-region/model/rectangles.js';
import { splineSmoother } from '../../../src/methods/tracts/confidence-region/model/spline-smoothing.js';
import { expectClose, forAll, noiseImages } from '../../support/numbers.js';
import { python } from '../../support/programs.js';
import { hasPython } from '../../support/requirements.js';
import { WEIGHTED_TAIL } from './reference.js';

const VARIANCES = Float64Array.of(4, 1, 0.25);
const RECTANGLES = [
  'rectangle',
  'smallest-rectangle',
  'root-rectangle',
  'rough-rectangle',
] as const;
// At the 5% level, to five decimals. SciPy derives them in the last test of 'regions'.
const CRITICAL_VALUE = 9.85814;
const SIDES = [2.07134, 2.58554, 3.03074];
const SMALLEST_SIDES = [2.0778, 2.57055, 3.00841];
const upper = (value, ...weights) =>
  Math.exp(logUpperWeightedChiSquared(value, Float64Array.from(weights)));

describe('a weighted sum of chi-squared values', () => {
  it('keeps its relative accuracy far in the tail', () => {
    expect(upper(80, 1, 1, 1) / 3.07e-17).toBeCloseTo(1, 2);
  });

  it('has the closed form of two exponentials, in any units', () => {
    const cases = fc.tuple(
      fc.integer({ min: 1, max: 3000 }),
      fc.integer({ min: 2, max: 90 }),
      fc.integer({ min: -12, max: 6 }),
    );
    forAll(cases, ([tenths, hundredths, power]) => {
      const value = tenths / 10;
      const small = hundredths / 100;
      const unit = 10 ** power;
      const exact = (Math.exp(-value / 2) - small * Math.exp(-value / 2 / small)) / (1 - small);
      expectClose([upper(value * unit, unit, unit, small * unit, small * unit)], [exact], 1e-8, 0);
    });
  });

  it("gives the critical value of Ruben's series", () => {
    expect(weightedChiSquaredCritical(0.05, VARIANCES.map(Math.sqrt))).toBeCloseTo(
      CRITICAL_VALUE,
      5,
    );
  });
});

describe('regions', () => {
  it('are all the two-sided z test with one component', () => {
    const variance = Float64Array.of(3e-9);
    const score = Float64Array.of(-1.959963984540054);
    for (const axes of ['root', 'tail-root', 'equal', 'variance'] as const)
      expect(testEllipsoid(axes, variance, score).p).toBeCloseTo(0.05, 8);
    for (const kind of RECTANGLES)
      expect(testRectangle(rectanglesOf(kind, variance), score).p).toBeCloseTo(0.05, 8);
  });

  it('have the sides that solve their defining equations', () => {
    const sides = (kind) => rectangleLimits(rectanglesOf(kind, VARIANCES), 0.05);
    expectClose(sides('rectangle'), SIDES, 3e-6);
    expectClose(sides('smallest-rectangle'), SMALLEST_SIDES, 3e-6);
  });

  it("are Šidák's correction with equal variances", () => {
    for (const kind of RECTANGLES.slice(0, 3))
      expectClose(
        rectangleLimits(rectanglesOf(kind, Float64Array.of(2, 2, 2)), 0.05),
        [2.38774, 2.38774, 2.38774],
        3e-6,
      );
  });

  it('reject exactly when a component leaves its interval', () => {
    const scores = fc.array(fc.integer({ min: -350, max: 350 }), { minLength: 3, maxLength: 3 });
    forAll(fc.tuple(fc.constantFrom(...RECTANGLES), scores), ([kind, hundredths]) => {
      const rectangles = rectanglesOf(kind, VARIANCES);
      const own = Float64Array.from(hundredths, (z) => z / 100);
      const isOutside = rectangleLimits(rectangles, 0.05).some(
        (limit, at) => Math.abs(own[at]) > limit,
      );
      expect(testRectangle(rectangles, own).p < 0.05).toBe(isOutside);
    });
  });

  it.runIf(hasPython('scipy', 'nibabel'))("are held to constants that are SciPy's", () => {
    const derived = python(
      `${WEIGHTED_TAIL}
variances = np.array(given)
critical = optimize.brentq(lambda value: weighted_tail(value, np.sqrt(variances)) - 0.05, 1, 50)
# Each component is covered with a power of 0.95: its share of the variance.
sides = stats.halfnorm.ppf(0.95 ** (variances / variances.sum()))
# The smallest rectangle has the nearest corner of all that cover with 0.95.
def closed(two):
    return np.append(two, stats.halfnorm.ppf(0.95 / stats.halfnorm.cdf(two).prod()))
nearest = optimize.minimize(lambda two: variances @ closed(two) ** 2, sides[:2], method='Nelder-Mead', options=dict(xatol=1e-9, fatol=1e-13))
result = [critical, *sides, *closed(nearest.x)]`,
      VARIANCES,
    );
    expect(derived.map((value) => Number(value.toFixed(5)))).toEqual([
      CRITICAL_VALUE,
      ...SIDES,
      ...SMALLEST_SIDES,
    ]);
  });
});

describe('the covariance of an estimate', () => {
  it.each([5, 20])('is rebuilt from its components, with %i terms', (count) => {
    const terms = noiseImages(9, count);
    const { variances, functions } = componentsOfTerms(
      terms,
      Float64Array.from(range(9), (at) => (at + 1) / 45),
    );
    const rebuilt = new Matrix(functions)
      .transpose()
      .mmul(Matrix.diag([...variances]))
      .mmul(new Matrix(functions));
    expectClose(
      rebuilt.to1DArray(),
      new Matrix(terms).mmul(new Matrix(terms).transpose()).to1DArray(),
      1e-9,
    );
  });

  it('has the held-out variances that refitting without each subject gives', () => {
    const count = 14;
    const positions = evenPositions(6);
    const profiles = noiseImages(count, 6).map((own) =>
      own.map((value, node) => value / 2 ** node),
    );
    const centred = (some) =>
      transpose(some).map((own) => own.map((value) => value - sum(own) / own.length));
    const curve = prepareCurve(
      {
        positions,
        influence: centred(profiles),
        df: positions.map(() => count - 1),
        effect: positions,
        nullCurve: positions,
        residualDf: count - 1,
      },
      'none',
    );
    const squares = transpose(curve.influence).map((own, out) => {
      const { functions } = componentsOfTerms(
        centred(profiles.filter((_, at) => at !== out)),
        curve.shares,
      );
      return coefficientsOf(own, functions.slice(0, 3), curve.shares).map((value) => value ** 2);
    });
    expectClose(heldOutVariances(curve, 3), transpose(squares).map(sum), 1e-4, 0);
  });
});

it('smooths with the degrees of freedom that are asked for, and keeps a line', () => {
  const positions = evenPositions(30).map((own) => own ** 1.3);
  const curve = { effect: positions, influence: noiseImages(30, 8), errorDf: 7 };
  const { matrix } = splineSmoother(
    curve,
    positions,
    positions.map(() => 1 / 30),
    6,
  );
  expect(sum(matrix.map((row, at) => row[at]))).toBeCloseTo(6, 5);
  expectClose(
    matrix.map((row) => dot(row, positions)),
    positions,
    1e-7,
  );
});
