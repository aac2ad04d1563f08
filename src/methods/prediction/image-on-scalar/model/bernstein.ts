// Bernstein polynomials on triangles (Lai and Schumaker 2007): values, smooth joins, and bending energy.
import { multiply, type Rows, transpose, zeros } from '../../../../math/matrices.js';
import { addScaled, range } from '../../../../math/vectors.js';
import type { Point } from './triangulation.js';

const factorial = (count: number): number => (count > 1 ? count * factorial(count - 1) : 1);
const multinomial = (powers: readonly number[]): number =>
  factorial(powers[0] + powers[1] + powers[2]) /
  powers.reduce((product, power) => product * factorial(power), 1);

function powersOf(degree: number): number[][] {
  return range(degree + 1).flatMap((first) =>
    range(degree + 1 - first).map((second) => [first, second, degree - first - second]),
  );
}

function barycentric([a, b, c]: readonly Point[], [x, y]: Point): number[] {
  const area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
  const second = ((x - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (y - a[1])) / area;
  const third = ((b[0] - a[0]) * (y - a[1]) - (x - a[0]) * (b[1] - a[1])) / area;
  return [1 - second - third, second, third];
}

/** A combination of coefficients that must be 0: [which of two triangles, coefficient, weight]. */
export type Condition = [side: number, coefficient: number, weight: number][];

export class Bernstein {
  readonly size: number;
  private readonly powers: number[][];
  private readonly factors: number[];

  constructor(private readonly degree: number) {
    this.powers = powersOf(degree);
    this.factors = this.powers.map(multinomial);
    this.size = this.powers.length;
  }

  valuesAt(corners: readonly Point[], point: Point): Float64Array {
    const [a, b, c] = barycentric(corners, point);
    return Float64Array.from(
      this.powers,
      ([i, j, k], at) => this.factors[at] * a ** i * b ** j * c ** k,
    );
  }

  /** For two triangles to agree along their edge in value, and with a `smoothness` of 1 in slope. */
  conditions(first: readonly Point[], second: readonly Point[], smoothness: number): Condition[] {
    const inSecond = first.map((corner) =>
      second.findIndex((other) => other.join() === corner.join()),
    );
    const apex = inSecond.indexOf(-1);
    const [start, end] = range(3).filter((corner) => inSecond[corner] >= 0);
    const orders = [
      [apex, start, end],
      [3 - inSecond[start] - inSecond[end], inSecond[start], inSecond[end]],
    ];
    const at = (side: number, ...powers: number[]): number =>
      this.powers.findIndex((exponents) =>
        orders[side].every((corner, turn) => exponents[corner] === powers[turn]),
      );
    const reach = barycentric(first, second[orders[1][0]]);
    const { degree } = this;
    return [
      ...range(degree + 1).map((j): Condition => [
        [0, at(0, 0, j, degree - j), 1],
        [1, at(1, 0, j, degree - j), -1],
      ]),
      ...range(smoothness > 0 ? degree : 0).map((j): Condition => [
        [1, at(1, 1, j, degree - 1 - j), -1],
        [0, at(0, 1, j, degree - 1 - j), reach[apex]],
        [0, at(0, 0, j + 1, degree - 1 - j), reach[start]],
        [0, at(0, 0, j, degree - j), reach[end]],
      ]),
    ];
  }

  /** Its quadratic form is the integral of xx² + 2 xy² + yy², over the second derivatives. */
  energy(corners: readonly Point[]): Rows {
    const { degree, size } = this;
    const lower = powersOf(this.degree - 2);
    const origin = barycentric(corners, [0, 0]);
    const [alongX, alongY] = [barycentric(corners, [1, 0]), barycentric(corners, [0, 1])].map(
      (coordinates) => coordinates.map((value, at) => value - origin[at]),
    );
    const area = 0.5 / Math.abs(alongX[0] * alongY[1] - alongX[1] * alongY[0]);
    const mass = lower.map((first) =>
      Float64Array.from(
        lower,
        (second) =>
          (area * multinomial(first) * multinomial(second)) /
          multinomial(first.map((power, at) => power + second[at])) /
          ((2 * degree - 3) * (degree - 1)),
      ),
    );
    const total = zeros(size, size);
    for (const [weight, first, second] of [
      [1, alongX, alongX],
      [2, alongX, alongY],
      [1, alongY, alongY],
    ] as const) {
      const derivative = zeros(lower.length, size);
      lower.forEach((powers, row) => {
        for (const a of range(3))
          for (const b of range(3))
            derivative[row][
              this.powers.findIndex((exponents) =>
                exponents.every(
                  (power, at) => power === powers[at] + Number(at === a) + Number(at === b),
                ),
              )
            ] += degree * (degree - 1) * first[a] * second[b];
      });
      multiply(transpose(derivative), multiply(mass, derivative)).forEach((row, at) =>
        addScaled(total[at], weight, row),
      );
    }
    return total;
  }
}
