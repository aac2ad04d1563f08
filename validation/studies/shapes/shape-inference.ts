// Regions and tests of mean shapes.
import { fitMeanShape, fitShapeTest } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { range } from '../../../src/math/vectors.js';
import type { RegionName } from '../../../src/methods/shapes/mean-shape/model/regions.js';
import type { ShapeTestName } from '../../../src/methods/shapes/shape-test/model/group-tests.js';
import { checkedMeanCoverage, checkedRejections } from '../../cells.js';
import { markdownTable } from '../../markdown.js';
import { pOf, rejected } from '../../rates.js';
import { meanWithError, replicate } from '../../replicates.js';
import {
  arch,
  BINGHAM_MEAN,
  binghamShape,
  jittered,
  type Points,
  tetrahedron,
} from '../../simulator/shapes.js';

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
      // Each case lists its default region first.
      if (region === regions[0])
        cells.push(
          checkedMeanCoverage({ cell: `${name}: ${region}`, outcomes: covered, nominal: 0.9 }),
        );
      else cells.push(count ? meanWithError(covered) : '');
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
        rates.map((rate) => rate * (group ? 15 : 1)),
        random,
      );
  const solids =
    (away: number, spread: number) =>
    (group: number, random: Random): Points =>
      jittered(tetrahedron(group * away), spread, random);
  const series = (away: number, spread: number, memory: number) => {
    let state: Points = [];
    let last: number = -1;
    return (group: number, random: Random): Points => {
      state =
        group === last
          ? jittered(
              state.map((point) => point.map((value) => memory * value)),
              spread * Math.sqrt(1 - memory ** 2),
              random,
            )
          : jittered(
              range(4).map(() => [0, 0, 0]),
              spread,
              random,
            );
      last = group;
      return tetrahedron(group * away).map((point, at) =>
        point.map((value, axis) => value + state[at][axis]),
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
        { points: group.map((membership) => draw(membership, random)), covariates: { group } },
        { group: 'group', tests, arOrder: 1, resamples: count < 200 ? 60 : 100, seed },
      );
      return tables.tests.flatMap((_, at) => [
        pOf(tables.tests, at),
        pOf(tables.tests, at, 'p_table'),
      ]);
    });
    // The first test of a case is the one meant for such data. The others are for comparison.
    const isNull = !name.endsWith('apart');
    rows.push(
      ...tests.map((test, at) => [
        ...(at ? ['', '', '', ''] : [name, String(n), String(count), published]),
        `\`${test}\``,
        isNull && at === 0 ? checkedRejections(`${name}: ${test}`, p[0]) : rejected(p[2 * at]),
        rejected(p[2 * at + 1]),
      ]),
    );
  }
  return markdownTable(
    ['Groups', 'Each of', 'Studies', 'Published', 'Test', 'p ≤ 0.05', 'p_table ≤ 0.05'],
    rows,
  );
}
