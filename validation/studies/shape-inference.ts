// Regions and tests of mean shapes.
import { fitFieldAlignment, fitShapeClusters, fitShapeTest } from '../../src/index.js';
import { centreOf } from '../../src/math/k-means.js';
import { flatten } from '../../src/math/matrices.js';
import { Random } from '../../src/math/random.js';
import { mean, range, sum } from '../../src/math/vectors.js';
import { norm, plus } from '../../src/models/manifold/spaces/manifold.js';
import { rotationOnto, turned } from '../../src/models/manifold/spaces/shapes.js';
import type { ShapeTestName } from '../../src/models/shape/group-tests.js';
import type { RegionName } from '../../src/models/shape/regions.js';
import { fitMeanShape } from '../../src/stages/mean-shape/in-memory.js';
import { fitProjectiveShape } from '../../src/stages/projective-shape/in-memory.js';
import type { Records } from '../../src/stages/whole/method.js';
import { markdownTable } from '../markdown.js';
import { meanWithError, replicate } from '../replicates.js';
import {
  arch,
  BINGHAM_MEAN,
  binghamShape,
  CUBES,
  CUBES_FRAME,
  jittered,
  misplaced,
  type Points,
  tetrahedron,
} from '../simulator/shapes.js';

export const pOf = (records: Records | undefined, at = 0, key = 'p'): number =>
  Number(records![at][key]);

/** The share of p-values that reject, with its Monte Carlo error. */
export const rejected = (p: Float64Array, alpha = 0.05): string =>
  meanWithError(p.map((own) => Number(own <= alpha)));

export async function regionCoverage(): Promise<string> {
  const cases: [string, string, RegionName[], (random: Random) => Points[], Points][] = [
    ...(
      [
        [200, '0.899, 0.909, 0.885'],
        [5, '0.897, 0.891'],
        [1, '0.821, 0.719, 0.890'],
      ] as const
    ).map(([rate, published]): (typeof cases)[0] => [
      `Bingham 0, 0, ${rate}; n = 30`,
      published,
      ['pivotal', 'hotelling', 'empirical-likelihood', 'distance'],
      (random) => range(30).map(() => binghamShape([rate, rate], random)),
      BINGHAM_MEAN,
    ]),
    [
      'Tetrahedra; n = 30',
      '',
      ['hotelling', 'distance'],
      (random) => range(30).map(() => jittered(tetrahedron(), 0.05, random)),
      tetrahedron(),
    ],
    [
      '12 landmarks that vary mostly in one way; n = 15',
      '',
      ['distance'],
      (random) => range(15).map(() => jittered(arch(0, 12, 12 + random.normal()), 0.2, random)),
      arch(0, 12),
    ],
  ];
  const rows: string[][] = [];
  for (const [name, published, regions, draw, template] of cases) {
    const cells = [];
    for (const region of ['pivotal', 'hotelling', 'empirical-likelihood', 'distance'] as const) {
      const count = !regions.includes(region) ? 0 : region === 'pivotal' ? 1000 : 200;
      const [covered] = await replicate(count, async (random, seed) => [
        Number(
          pOf(
            (
              await fitMeanShape(
                { points: draw(random), template },
                { region, resamples: 100, seed },
              )
            ).tables.regions,
          ) > 0.1,
        ),
      ]);
      cells.push(count ? meanWithError(covered) : '');
    }
    rows.push([name, published, ...cells]);
  }
  return `${markdownTable(['Data', 'Published, in order', '`pivotal`', '`hotelling`', '`empirical-likelihood`', '`distance`'], rows)}\n\nCoverage at 0.90, with 100 resamples: 1,000 studies for \`pivotal\`, and 200 for the others.`;
}

export async function shapeTestRates(): Promise<string> {
  const bingham =
    (rates: number[]) =>
    (group: number, random: Random): Points =>
      binghamShape(
        rates.map((own) => own * (group ? 15 : 1)),
        random,
      );
  const solids =
    (away: number, spread: number) =>
    (group: number, random: Random): Points =>
      jittered(tetrahedron(group * away), spread, random);
  const series = (away: number, spread: number, memory: number) => {
    let [state, last]: [Points, number] = [[], -1];
    return (group: number, random: Random): Points => {
      state =
        group === last
          ? jittered(
              state.map((own) => own.map((value) => memory * value)),
              spread * Math.sqrt(1 - memory ** 2),
              random,
            )
          : jittered(
              range(4).map(() => [0, 0, 0]),
              spread,
              random,
            );
      last = group;
      return tetrahedron(group * away).map((own, at) =>
        own.map((value, axis) => value + state[at][axis]),
      );
    };
  };
  const cases: [
    name: string,
    n: number,
    tests: ShapeTestName[],
    published: string,
    count: number,
    draw: (group: number, random: Random) => Points,
  ][] = [
    [
      'Bingham 1, 2 against 15 times those',
      30,
      ['pivotal', 'goodall', 'hotelling', 'james'],
      '0.071; by tables 0.924, 0.214',
      400,
      bingham([1, 2]),
    ],
    [
      'Bingham 4, 6 against 15 times those',
      50,
      ['pivotal', 'goodall', 'hotelling', 'james'],
      '0.049; by tables 0.425, 0.149',
      400,
      bingham([4, 6]),
    ],
    ['The same', 30, ['empirical-likelihood'], '0.03 to 0.14', 60, bingham([4, 6])],
    [
      'Tetrahedra, SD 0.2, equal',
      20,
      ['james', 'goodall'],
      '0.038; by tables 0.112',
      600,
      solids(0, 0.2),
    ],
    [
      'Six landmarks that vary mostly in one way; equal means, SDs 1 to 2',
      14,
      ['pivotal', 'james', 'goodall'],
      '',
      200,
      (group, random) =>
        jittered(arch(0, 6, 12 + (1 + group) * random.normal()), 0.2 * (1 + group), random),
    ],
    ['Tetrahedra, π/16 apart', 20, ['james'], '0.448', 300, solids(Math.PI / 16, 0.2)],
    ['SD 0.3, π/8 apart', 20, ['james'], '0.600', 300, solids(Math.PI / 8, 0.3)],
    [
      'Series, SD 0.1, correlation 0.5, equal',
      150,
      ['time-series', 'james'],
      '0.056',
      150,
      series(0, 0.1, 0.5),
    ],
    ['SD 0.5, π/8 apart', 150, ['time-series'], '0.528', 60, series(Math.PI / 8, 0.5, 0.5)],
  ];
  const rows: string[][] = [];
  for (const [name, n, tests, published, count, draw] of cases) {
    const group = range(2 * n).map((at) => Number(at >= n));
    const p = await replicate(count, async (random, seed) => {
      const { tables } = await fitShapeTest(
        { points: group.map((own) => draw(own, random)), covariates: { group } },
        { group: 'group', tests, arOrder: 1, resamples: count < 200 ? 60 : 100, seed },
      );
      return tables.tests.flatMap((_, at) => [
        pOf(tables.tests, at),
        pOf(tables.tests, at, 'p_table'),
      ]);
    });
    rows.push(
      ...tests.map((test, at) => [
        ...(at ? ['', '', '', ''] : [name, String(n), String(count), published]),
        `\`${test}\``,
        rejected(p[2 * at]),
        rejected(p[2 * at + 1]),
      ]),
    );
  }
  return markdownTable(
    ['Groups', 'Each of', 'Studies', 'Published', 'Test', 'p ≤ 0.05', 'p_table ≤ 0.05'],
    rows,
  );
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
    rows.push([String(n), String(others), n >= 9 * others ? 'joint' : 'bonferroni', rejected(p)]);
  }
  return `${markdownTable(['Specimens', 'Landmarks outside the frame', 'Test', 'p ≤ 0.05 for the true design'], rows)}\n\n400 studies with one landmark, and 200 with four.`;
}

export async function clusterRecovery(): Promise<string> {
  const rows: string[][] = [];
  for (const [name, factor, options] of [
    ['Independent noise', 0, {}],
    ['Two factors on 30 landmarks', 1, {}],
    ['The same, penalised', 1, { fusionPenalty: 0.1, loadingPenalty: 1 }],
    ['Independent noise; 1 to 3 clusters tried', 0, { clusters: [1, 2, 3] }],
  ] as const) {
    const [index, isTwo] = await replicate(20, async (random, seed) => {
      const z = range(100).map(() => 2 * random.uniform() - 1);
      const truth = z.map((own) => Number(random.uniform() > 1 / (1 + Math.exp(-2 - own))));
      const loadings = range(4).map(() =>
        arch(0).map((_, at) => range(2).map(() => (at < 30 ? factor * random.normal() : 0))),
      );
      const spreads = [0.5 + 0.1 * random.uniform(), 0.8 + 0.2 * random.uniform()];
      const points = truth.map((own) => {
        const scores = [random.normal(), random.normal()];
        return misplaced(
          jittered(arch(3 * own), spreads[own], random).map((point, at) =>
            point.map(
              (value, axis) =>
                value +
                sum(scores.map((score, which) => score * loadings[2 * own + which][at][axis])),
            ),
          ),
          random,
        );
      });
      const { results } = await fitShapeClusters(
        { points, covariates: { z, truth } },
        {
          formula: '~ z',
          clusters: 2,
          factors: 2,
          compare: 'truth',
          seed,
          threads: 1,
          ...(options as object),
        },
      );
      return [Number(results.adjusted_rand), Number(results.clusters === 2)];
    });
    rows.push([name, meanWithError(index), mean(isTwo).toFixed(2)]);
  }
  return `${markdownTable(['Outlines', 'Adjusted Rand index', 'Share with two clusters'], rows)}\n\n20 studies of 100 outlines, of which about 13 are in the second cluster.`;
}

export async function alignmentSuccess(): Promise<string> {
  const rows: string[][] = [];
  for (const [count, extra, reach, published] of [
    [80, 4, 1, '1.00'],
    [40, 4, 1, ''],
    [40, 4, 4, '0.76 over all designs'],
  ] as const) {
    const [success] = await replicate(count > 40 ? 6 : 12, async (random, seed) => {
      // A sum of waves whose frequencies follow the Matérn spectrum, of smoothness 1 and range 0.2.
      const waves = range(200).map(() => {
        const size = 10 / Math.sqrt(-2 * Math.log(random.uniform()));
        return [size * random.normal(), size * random.normal(), 2 * Math.PI * random.uniform()];
      });
      const fixed = random
        .permutation(961)
        .slice(0, count)
        .map((at) => [(at % 31) / 30, Math.floor(at / 31) / 30]);
      const sets = [
        fixed,
        fixed.map((own) => own.map((value) => value + (random.below(2 * reach + 1) - reach) / 30)),
      ];
      const mark = sets.map((own) => [
        ...own.map(
          ([x, y]) =>
            sum(waves.map(([a, b, phase]) => Math.cos(a * x + b * y + phase))) / 10 +
            Math.sqrt(0.02) * random.normal(),
        ),
        ...range(extra).map(() => 14 * random.uniform() - 7),
      ]);
      const whole = sets.map((own) => [
        ...own,
        ...range(extra).map(() => [random.uniform(), random.uniform()]),
      ]);
      const [angle, ...shift] = [Math.PI / 9, 0.1, 0.1].map(
        (most) => most * (2 * random.uniform() - 1),
      );
      const moved = whole[1].map(([x, y]) =>
        [
          (x - 0.5) * Math.cos(angle) - (y - 0.5) * Math.sin(angle),
          (x - 0.5) * Math.sin(angle) + (y - 0.5) * Math.cos(angle),
        ].map((value, axis) => value + 0.5 + shift[axis]),
      );
      const options = {
        marks: 'mark',
        kernel: 'exponential',
        range: 0.2,
        startFrom: 'given',
        precisionShape: 200,
        precisionRate: 0.05,
        inclusionOdds: 50,
        sweeps: 4000,
        chains: 2,
        screen: 0.1,
        seed,
        threads: 1,
      } as const;
      const { aligned } = (
        await fitFieldAlignment({ points: [whole[0], moved], pointValues: { mark } }, options)
      ).tables;
      const [found, truth] = [
        aligned.map(({ x, y }) => Float64Array.of(Number(x), Number(y))),
        whole.flat().map((own) => Float64Array.from(own)),
      ];
      // The frame is the first set's own, up to a rigid move.
      const size = count + extra;
      const [from, to] = [found, truth].map((own) =>
        flatten(own.map((point) => plus(point, -1, centreOf(own.slice(0, size))))),
      );
      const errors = plus(
        turned(from, rotationOnto(to.subarray(0, 2 * size), from.subarray(0, 2 * size), 2)),
        -1,
        to,
      ).subarray(2 * size);
      return [Number(norm(errors) / Math.sqrt(size) < 0.1)];
    });
    rows.push([`${count} and ${extra}`, String(reach), published, meanWithError(success, 2)]);
  }
  return `${markdownTable(['True and stray points', 'Grid steps between the sets', 'Published', 'Share within 0.1'], rows)}\n\n6 studies of 80 points, and 12 of 40; two chains of 4,000 sweeps, where the thesis has one of 50,000.`;
}
