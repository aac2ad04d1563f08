// Curves with points that do not correspond, and draws from densities.
import { combine, flatten, type Rows, rowsOf, transpose } from '../../src/math/matrices.js';
import { Random } from '../../src/math/probability/random.js';
import {
  dot,
  evenlySpaced,
  evenPositions,
  range,
  sum,
  times,
  unit,
} from '../../src/math/vectors.js';
import { chancesOf } from '../../src/methods/curves/density-pca/model/latent-pca.js';
import { align } from '../../src/stats/elastic/align.js';
import { elasticMean } from '../../src/stats/elastic/mean.js';
import { STEPS } from '../../src/stats/elastic/spline-fit.js';
import {
  curveOf,
  polygonOf,
  traceCurve,
  velocityOf,
  type VelocitySpline,
  warped,
} from '../../src/stats/elastic/velocity.js';
import type { Points } from './shapes.js';

export const asRows = (points: Points): Rows => points.map((own) => Float64Array.from(own));

/** A path at `count` uneven times, from 0 to 1. */
export function unevenly(path: (time: number) => number[], count: number, random: Random): Points {
  const sums = [0];
  while (sums.length < count) sums.push(sums.at(-1)! + Math.abs(1 + 0.5 * random.normal()));
  return sums.map((own) => path(own / sums.at(-1)!));
}

export const spiral = (time: number): number[] => [
  time * Math.cos(13 * time),
  time * Math.sin(13 * time),
];

/** A hook, whose tip curls by `bend`. */
export const hook =
  (bend: number) =>
  (time: number): number[] => [
    30 * Math.sin(2.6 * time) - 4 * bend * time ** 4,
    20 * (1 - Math.cos(3.6 * time)) - 6 * bend * time ** 3,
  ];

const TEMPLATE = [
  [
    [-0.098, -2.958, -0.394, 2.204, 2.304, 1.394],
    [2.593, -0.405, -2.675, -1.396, 0.968, 2.335],
  ],
  [
    [-1.09, 0.063, -0.908, -0.383, 0.072, -0.159],
    [-0.2, 0.24, 0.219, -0.504, -0.081, 0.185],
  ],
  [
    [-0.199, 0.226, 0, 0, 0, 0],
    [0.963, -0.251, 0, 0, 0, 0],
  ],
].map((own) => flatten(transpose(own)));

/** The model of Steyer's Table 2, in which a third covariate has no effect. */
export function templateCurve(
  first: number,
  second: number,
  count: number,
  random: Random,
  noise = 0,
): Points {
  const coefficients = rowsOf(
    combine([1, first, second], TEMPLATE).map((own) => own + noise * random.normal()),
    2,
  );
  const { points, times: clock } = traceCurve({ degree: 1, knots: evenPositions(6), coefficients });
  return unevenly(
    (time) => [...warped(polygonOf(points), clock, Float64Array.of(time))[0]],
    count + 1,
    random,
  ).slice(1);
}

export const TEMPLATE_VELOCITY: VelocitySpline = {
  degree: 1,
  knots: evenPositions(6),
  coefficients: rowsOf(TEMPLATE[0], 2),
};

export const HEART = elasticMean(
  [
    polygonOf(
      Array.from(evenlySpaced(0, 2 * Math.PI, 61), (angle) =>
        Float64Array.of(
          2 * Math.sin(angle) ** 3,
          1.6 * Math.cos(angle) - 0.6 * Math.cos(2 * angle) - 0.25 * Math.cos(3 * angle),
        ),
      ),
    ),
  ],
  { degree: 1, knots: evenPositions(12), isClosed: true },
).velocity;

/** A curve whose velocity has noise on each coefficient, seen at its two ends and at uniform times. */
export function nearTemplate(
  template: VelocitySpline,
  noise: number,
  count: number,
  random: Random,
): Rows {
  const coefficients = template.coefficients.map((own) =>
    own.map((part) => part + noise * random.normal()),
  );
  if (template.isClosed) coefficients[coefficients.length - 1] = coefficients[0];
  const { points, times: clock } = curveOf({ ...template, coefficients });
  return warped(
    polygonOf(points),
    clock,
    Float64Array.of(0, 1, ...range(count - 2).map(() => random.uniform())).sort(),
  );
}

const FISH = [
  [
    [6, 4, 3, 2, 1, 0, 1, 2, 3, 4, 4.5],
    [1.5, 1.5, 0, -2, -1, 0, 1, 1.5, 0, -1.5, -1],
  ],
  [
    [5, 4, 3, 2, 1, -1, 1, 2, 3, 4, 5].map((own) => 1.5 * own),
    [2, 0.5, 0, -0.5, -0.5, 0, 1, 1, 0, -0.5, -2],
  ],
];

/** Gives the fish of Steyer's Table 1, at x from -1 to 1. */
export function fishMaker(): (x: number, noise: number, count: number, random: Random) => Rows {
  const [first, second] = FISH.map((own) =>
    polygonOf(
      curveOf(
        elasticMean([polygonOf(transpose(own))], { degree: 1, knots: evenPositions(6) }).velocity,
      ).points,
    ),
  );
  const moved = polygonOf(
    warped(second, align(velocityOf(first, false, STEPS), second).times, STEPS),
  );
  const traced = (edges: Rows): Rows =>
    traceCurve(
      {
        degree: 0,
        knots: evenPositions(edges.length + 1),
        coefficients: edges.map((own) => times(Math.sqrt(edges.length), own)),
      },
      1,
    ).points;
  return (x, noise, count, random) => {
    const whole = polygonOf(
      traced(
        first.edges.map((own, at) => combine([(1 - x) / 2, (1 + x) / 2], [own, moved.edges[at]])),
      ),
    );
    const points = traced(
      polygonOf(warped(whole, whole.times, evenPositions(51))).edges.map((own) =>
        own.map((part) => part + (noise * random.normal()) / Math.sqrt(50)),
      ),
    );
    while (points.length > count) {
      const headings = polygonOf(points).edges.map((own) => unit(own)!);
      const weights = headings
        .slice(1)
        .map((own, at) => (1 - Math.acos(Math.min(1, dot(own, headings[at]))) / Math.PI) ** 4);
      let left = sum(weights) * random.uniform();
      points.splice(
        1 +
          Math.max(
            0,
            weights.findIndex((own) => (left -= own) < 0),
          ),
        1,
      );
    }
    return points;
  };
}

const BINS = range(100).map((at) => (at + 0.5) / 100);
const MODES = [
  (x: number): number => Math.sin(10 * (x - 0.5)),
  (x: number): number => Math.cos(2 * Math.PI * (x - 0.5)),
].map((own) => times(10, unit(Float64Array.from(BINS, own))!));

/** Steyer and Greven's: a centred log density on 100 bins of the unit interval, and draws from it. */
export function densityDraws(
  count: number,
  random: Random,
): { logs: Float64Array; draws: number[] } {
  const logs = combine(
    [1, Math.sqrt(0.5) * random.normal(), Math.sqrt(0.2) * random.normal()],
    [Float64Array.from(BINS, (x) => 5 / 3 - 20 * (x - 0.5) ** 2), ...MODES],
  );
  const { chances } = chancesOf(logs);
  const draws = range(count).map(() => {
    let left = random.uniform();
    return (
      (chances.findIndex((own, bin) => (left -= own) < 0 || bin === 99) + random.uniform()) / 100
    );
  });
  return { logs, draws };
}
