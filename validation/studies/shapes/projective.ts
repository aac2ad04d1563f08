// The cubes of Patrangenaru, Liu and Sugathadasa (2010), and the size of their tests.
import { fitProjectiveShape } from '../../../src/index.js';
import { transpose } from '../../../src/math/matrices.js';
import { dot, plus, range, times } from '../../../src/math/vectors.js';
import { checkedRejections } from '../../cells.js';
import { markdownTable } from '../../markdown.js';
import { pOf } from '../../rates.js';
import { replicate } from '../../replicates.js';
import { CUBES, CUBES_FRAME, jittered, type Points } from '../../simulator/shapes.js';

/** Their Table 5, in hundredths. One entry of the fifth object is unreadable in our copy, and is a guess. */
export const RECONSTRUCTIONS: Points[] = [
  [
    [-9, -18, -8, 1, -19, -9, 0, -24, -8, 5, -25, -9, 4, -35, -9, 13, -36, -10, 14],
    [37, 31, 25, 31, 18, 12, 18, 15, 6, 15, -4, -12, -3, -11, -22, -8, -45, -53, -38],
    [251, 244, 227, 236, 253, 235, 244, 249, 223, 235, 262, 236, 249, 255, 213, 233, 278, 235, 256],
  ],
  [
    [43, 11, 27, 59, 11, 26, 59, -5, 17, 66, -7, 16, 65, -38, 0, 81, -39, -1, 80],
    [139, 130, 113, 122, 99, 81, 91, 93, 69, 81, 47, 23, 35, 39, -2, 19, -36, -77, -58],
    [689, 678, 652, 665, 690, 664, 679, 676, 647, 668, 699, 669, 686, 689, 632, 666, 715, 661, 697],
  ],
  [
    [22, 6, 11, 27, 5, 9, 26, -3, 3, 27, -4, 2, 25, -21, -10, 29, -22, -11, 26],
    [62, 61, 54, 55, 45, 38, 39, 43, 33, 35, 20, 10, 13, 18, 1, 6, -18, -35, -28],
    [328, 330, 316, 316, 330, 317, 315, 330, 310, 308, 330, 309, 307, 329, 296, 293, 331, 296, 290],
  ],
  [
    [0, -31, -11, 20, -32, -11, 20, -48, -16, 29, -50, -18, 30, -83, -27, 47, -87, -28, 51],
    [147, 136, 115, 127, 103, 83, 94, 96, 69, 84, 46, 21, 36, 34, -6, 19, -57, -89, -63],
    [810, 790, 738, 761, 817, 761, 780, 809, 729, 756, 855, 770, 798, 837, 710, 743, 923, 769, 811],
  ],
  [
    [-13, -43, -19, 10, -46, -19, 11, -62, -23, 20, -68, -25, 23, -106, -31, 43, -119, -34, 51],
    [172, 169, 143, 150, 136, 111, 117, 130, 99, 107, 80, 47, 59, 67, 24, 42, -46, -81, -52],
    [
      810, 819, 735, 751, 869, 774, 776, 857, 749, 744, 948, 814, 822, 945, 762, 754, 1102, 901,
      888,
    ],
  ],
  [
    [0, -16, -7, 10, -19, -9, 7, -28, -13, 12, -32, -17, 8, -50, -25, 17, -56, -31, 12],
    [52, 47, 33, 38, 32, 18, 24, 29, 8, 17, 7, -13, -4, 0, -33, -17, -36, -70, -51],
    [299, 298, 283, 285, 312, 297, 299, 312, 289, 292, 331, 309, 310, 331, 294, 298, 364, 328, 331],
  ],
  [
    [-1, -12, 10, 20, -17, 5, 15, -23, 9, 25, -31, 2, 17, -44, 11, 35, -56, -1, 25],
    [80, 70, 58, 68, 47, 36, 45, 41, 25, 40, 6, -7, 8, -6, -26, -1, -63, -78, -51],
    [444, 431, 406, 418, 441, 414, 424, 435, 395, 416, 448, 410, 425, 439, 374, 401, 465, 396, 421],
  ],
  [
    [-4, -6, -3, -1, -6, -4, -2, -8, -4, 0, -8, -4, -1, -11, -4, 2, -12, -5, 2],
    [11, 11, 11, 12, 8, 8, 9, 7, 8, 9, 3, 3, 4, 2, 1, 4, -6, -9, -5],
    [56, 56, 60, 59, 59, 63, 62, 59, 65, 64, 64, 69, 68, 64, 74, 72, 72, 84, 81],
  ],
].map((axes) => transpose(axes).map((point) => [...times(0.01, point)]));

/** Their Table 1. */
const MEAN_AXES = transpose([
  [21, 29, -29, -25, 54, -10, -7, -45, -28, 85, 0, 65, -43, -32],
  [75, 67, 46, 63, 66, 57, 51, 10, 40, 41, 24, 10, -41, 8],
  [-41, 36, 46, -50, 8, 10, -77, 64, -79, 2, -96, 71, 77, -93],
  [47, 58, 70, 54, 51, 81, 38, 62, 37, 32, 15, 24, 22, 15],
]).map((axis) => times(0.01, axis));

export async function projectiveCubes(): Promise<string> {
  const { means, tests } = (
    await fitProjectiveShape(
      { points: RECONSTRUCTIONS, template: CUBES },
      { frameLandmarks: CUBES_FRAME, resamples: 20_000 },
    )
  ).tables;
  const gaps = means.flatMap(({ x, y, z, w }, at) => {
    const axis = Float64Array.from([x, y, z, w], Number);
    return [...plus(MEAN_AXES[at], -Math.sign(dot(axis, MEAN_AXES[at])), axis)].map(Math.abs);
  });
  const p = means.map((_, at) => pOf(means, at));
  return `From the eight objects of Table 5, the mean axes are within ${Math.max(...gaps).toFixed(3)} of Table 1. As published, the design is not rejected: the landmarks' p run from ${Math.min(...p).toFixed(2)} to ${Math.max(...p).toFixed(2)}, and the whole has ${pOf(tests).toFixed(2)}.`;
}

export async function projectiveCoverage(): Promise<string> {
  const rows: string[][] = [];
  const frame = CUBES_FRAME.map((label) => CUBES[label - 1]);
  for (const [n, others] of [
    [8, 1],
    [30, 1],
    [15, 4],
    [40, 4],
  ]) {
    const template = [
      ...frame,
      ...[1, 6, 11, 15].slice(0, others).map((label) => CUBES[label - 1]),
    ];
    const [p] = await replicate(others > 1 ? 200 : 400, async (random, seed) => [
      pOf(
        (
          await fitProjectiveShape(
            { points: range(n).map(() => jittered(template, 0.05, random)), template },
            { frameLandmarks: [1, 2, 3, 4, 5], resamples: 200, seed },
          )
        ).tables.tests,
      ),
    ]);
    rows.push([
      String(n),
      String(others),
      n >= 9 * others ? 'joint' : 'bonferroni',
      checkedRejections(`${n} specimens, ${others} outside the frame`, p),
    ]);
  }
  return `${markdownTable(['Specimens', 'Landmarks outside the frame', 'Test', 'p ≤ 0.05 for the true design'], rows)}\n\n400 studies with one landmark, and 200 with four.`;
}
