// The modified Bessel functions of the Rician density, in forms that neither overflow nor cancel.

export interface BesselTerms {
  /** log(exp(-z) I0(z)). */
  logScaled: number;
  /** 1 - I1(z) / I0(z). */
  shortfall: number;
  /** The derivative of I1(z) / I0(z). */
  slope: number;
}

/** Power series below 25 and asymptotic ones above (DLMF 10.25.2, 10.40.1). */
export function besselSeries(z: number): Omit<BesselTerms, 'slope'> {
  let term0 = 1;
  let term1 = z < 25 ? z / 2 : 1;
  let sum = 1;
  let difference = term0 - term1;
  for (let k = 1; k < (z < 25 ? 70 : 20); k++) {
    term0 *= z < 25 ? (z * z) / (4 * k * k) : (2 * k - 1) ** 2 / (8 * k * z);
    term1 *= z < 25 ? (z * z) / (4 * k * (k + 1)) : ((2 * k - 1) ** 2 - 4) / (8 * k * z);
    sum += term0;
    difference += term0 - term1;
  }
  return {
    logScaled: Math.log(sum) - (z < 25 ? z : Math.log(2 * Math.PI * z) / 2),
    shortfall: difference / sum,
  };
}

/** The table is laid out over nearness = MIDPOINT / (z + MIDPOINT), which runs from 0 to 1. */
export const BESSEL_MIDPOINT = 4;
export const BESSEL_INTERVALS = 512;

/** With the leading behaviour taken out, both functions are smooth all the way to infinity. */
function smoothParts(nearness: number): [number, number] {
  if (nearness === 0) return [-Math.log(2 * Math.PI * BESSEL_MIDPOINT) / 2, 0.5 / BESSEL_MIDPOINT];
  const { logScaled, shortfall } = besselSeries(BESSEL_MIDPOINT / nearness - BESSEL_MIDPOINT);
  return [logScaled - Math.log(nearness) / 2, shortfall / nearness];
}

let table: Float64Array | undefined;

/** [interval][function][power]: cubics that are good to about 1e-10. Every device reads these. */
export function besselTable(): Float64Array {
  if (table) return table;
  table = new Float64Array(8 * BESSEL_INTERVALS);
  for (let interval = 0; interval < BESSEL_INTERVALS; interval++) {
    const nodes = [0, 1, 2, 3].map((node) => smoothParts((interval + node / 3) / BESSEL_INTERVALS));
    for (const part of [0, 1]) {
      const [start, ...later] = nodes.map((values) => values[part]);
      const [a, b, c] = later.map((value) => value - start);
      table.set(
        [start, 9 * a - 4.5 * b + c, -22.5 * a + 18 * b - 4.5 * c, 13.5 * (a - b) + 4.5 * c],
        8 * interval + 4 * part,
      );
    }
  }
  return table;
}

/** Fills `terms` for a z of at least 0. */
export function besselTerms(z: number, terms: BesselTerms): BesselTerms {
  const cubics = besselTable();
  const nearness = BESSEL_MIDPOINT / (z + BESSEL_MIDPOINT);
  const interval = Math.min(Math.floor(nearness * BESSEL_INTERVALS), BESSEL_INTERVALS - 1);
  const x = nearness * BESSEL_INTERVALS - interval;
  const at = 8 * interval;
  const ratio = cubics[at + 4] + x * (cubics[at + 5] + x * (cubics[at + 6] + x * cubics[at + 7]));
  const change =
    BESSEL_INTERVALS * (cubics[at + 5] + x * (2 * cubics[at + 6] + 3 * x * cubics[at + 7]));
  terms.logScaled =
    cubics[at] +
    x * (cubics[at + 1] + x * (cubics[at + 2] + x * cubics[at + 3])) +
    Math.log(nearness) / 2;
  terms.shortfall = ratio * nearness;
  terms.slope = ((ratio + change * nearness) * nearness * nearness) / BESSEL_MIDPOINT;
  return terms;
}
