// Tail probabilities as natural logarithms, so that huge statistics keep a finite z and -log10 p.
import betaln from '@stdlib/math-base-special-betaln';
import erfcinv from '@stdlib/math-base-special-erfcinv';
import erfcx from '@stdlib/math-base-special-erfcx';

/** log(1 - p) from log p. */
export function logComplement(logP: number): number {
  return logP > -Math.LN2 ? Math.log(-Math.expm1(logP)) : Math.log1p(-Math.exp(logP));
}

/** The continued fraction of the incomplete beta function (DLMF 8.17.22), by Lentz's method. */
function betaFraction(x: number, a: number, b: number): number {
  let numerators = 1;
  let denominators = 0;
  let value = 1;
  for (let step = 1; step < 10_000; step++) {
    const m = step >> 1;
    const term =
      step % 2 === 0
        ? (m * (b - m) * x) / ((a + step - 1) * (a + step))
        : -((a + m) * (a + b + m) * x) / ((a + step - 1) * (a + step));
    denominators = 1 / (1 + term * denominators || 1e-300);
    numerators = 1 + term / numerators || 1e-300;
    const change = numerators * denominators;
    value *= change;
    if (Math.abs(change - 1) < 1e-15) break;
  }
  return 1 / value;
}

/** log P(chi-squared > value) for whole degrees of freedom, as a finite sum of Poisson-like terms. */
function logUpperChiSquared(value: number, df: number): number {
  const isOdd = df % 2 === 1;
  let logTerm = -value / 2 + (isOdd ? Math.log((2 * value) / Math.PI) / 2 : 0);
  const logTerms = isOdd ? [Math.LN2 + logUpperNormal(Math.sqrt(value))] : [];
  for (let next = isOdd ? 3 : 2; next <= df; next += 2) {
    logTerms.push(logTerm);
    logTerm += Math.log(value / next);
  }
  const largest = Math.max(...logTerms);
  return Math.min(
    0,
    largest + Math.log(logTerms.reduce((sum, term) => sum + Math.exp(term - largest), 0)),
  );
}

export function chiSquaredQuantile(probability: number, df: number): number {
  let below = 0;
  let above = 100 + 10 * df;
  for (let step = 0; step < 60; step++) {
    const middle = (below + above) / 2;
    if (logUpperChiSquared(middle, df) > Math.log1p(-probability)) below = middle;
    else above = middle;
  }
  return below;
}

// Whole maps share their degrees of freedom, and the normaliser is most of the cost.
const lastBeta = { a: NaN, b: NaN, logValue: NaN };

/** log P(F > statistic). */
export function logUpperF(statistic: number, numeratorDf: number, denominatorDf: number): number {
  if (statistic <= 0) return 0;
  if (denominatorDf === Infinity) return logUpperChiSquared(statistic * numeratorDf, numeratorDf);
  const a = denominatorDf / 2;
  const b = numeratorDf / 2;
  if (a !== lastBeta.a || b !== lastBeta.b)
    Object.assign(lastBeta, { a, b, logValue: betaln(a, b) });
  const odds = (numeratorDf * statistic) / denominatorDf;
  const logFront = b * Math.log(odds) - (a + b) * Math.log1p(odds) - lastBeta.logValue;
  const x = 1 / (1 + odds);
  if (x < (a + 1) / (a + b + 2)) return logFront + Math.log(betaFraction(x, a, b) / a);
  return logComplement(logFront + Math.log(betaFraction(odds * x, b, a) / b));
}

/** log P(T > statistic). */
export function logUpperT(statistic: number, df: number): number {
  const logOuter = logUpperF(statistic * statistic, 1, df) - Math.LN2;
  return statistic >= 0 ? logOuter : logComplement(logOuter);
}

/** log P(Z > z). */
export function logUpperNormal(z: number): number {
  const logOuter = Math.log(erfcx(Math.abs(z) / Math.SQRT2) / 2) - (z * z) / 2;
  return z >= 0 ? logOuter : logComplement(logOuter);
}

/** The z whose upper tail has this log probability. A probability of 1 gives -37.5, not infinity. */
export function zFromLogUpper(logP: number): number {
  if (logP > -Math.LN2) return -zFromLogUpper(Math.max(logComplement(logP), -708));
  if (logP > -700) return Math.SQRT2 * erfcinv(2 * Math.exp(logP));
  let z = Math.sqrt(-2 * logP);
  for (let step = 0; step < 5; step++) {
    const millsRatio = Math.sqrt(Math.PI / 2) * erfcx(z / Math.SQRT2);
    z += (logUpperNormal(z) - logP) * millsRatio;
  }
  return z;
}

export function zFromT(statistic: number, df: number): number {
  return Math.sign(statistic) * zFromLogUpper(logUpperT(Math.abs(statistic), df));
}

export function zFromF(statistic: number, numeratorDf: number, denominatorDf: number): number {
  return zFromLogUpper(logUpperF(statistic, numeratorDf, denominatorDf));
}

/** The t whose upper tail is that of `z`, which is positive. The degrees of freedom may be fractional. */
export function tFromZ(z: number, df: number): number {
  if (df === Infinity) return z;
  const target = logUpperNormal(z);
  // Newton's method on the log tail against log t, which is concave.
  let t = z;
  for (let step = 0; step < 100; step++) {
    const logTail = logUpperT(t, df);
    const logDensity =
      (-(df + 1) / 2) * Math.log1p((t * t) / df) - Math.log(df) / 2 - betaln(df / 2, 0.5);
    const change = (logTail - target) / (t * Math.exp(logDensity - logTail));
    t *= Math.exp(change);
    if (!(Math.abs(change) > 1e-12)) break;
  }
  return t;
}
