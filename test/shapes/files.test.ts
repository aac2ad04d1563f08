import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { meanShape } from '../../src/index.js';
import { tablePoints } from '../../src/io/points/tables.js';
import { parseTps } from '../../src/io/points/tps.js';
import { writeGifti } from '../../src/io/surface/gifti.js';
import { parseTable } from '../../src/io/table.js';
import { Random } from '../../src/math/probability/random.js';
import { range } from '../../src/math/vectors.js';
import { jittered } from '../../validation/simulator/shapes.js';
import { scratch } from '../support/files.js';
import { answersOrRefuses, forAll } from '../support/numbers.js';

const random = new Random(5);
const SPECIMENS = range(5).map(() =>
  jittered(
    [
      [9, 9, 9],
      [19, 9, 9],
      [9, 19, 9],
      [9, 9, 19],
    ],
    1,
    random,
  ).map((own) => own.map((value) => Math.round(16 * value) / 16)),
);
const LONG = [
  'subject,landmark,x,y,z',
  ...SPECIMENS.flatMap((own, at) => own.map((point, label) => `s${at},${label + 1},${point}`)),
];
const PEOPLE = ['participant_id,age', ...range(5).map((at) => `s${at},${at}`)].join('\n');

async function run(files, options = {}, prepare?) {
  const folder = scratch({ 'people.csv': PEOPLE, ...files });
  await prepare?.(folder);
  const { landmarks = Object.keys(files)[0], ...rest } = options;
  return meanShape({
    landmarks: join(folder, landmarks),
    table: join(folder, 'people.csv'),
    output: join(folder, 'out'),
    resamples: 50,
    report: false,
    ...rest,
  });
}

it('long, wide, TPS and mesh files give one result', async () => {
  const { results } = await run({ 'long.csv': LONG.join('\n') });
  const forms = {
    'shuffled.csv': [LONG[0].toUpperCase(), ...LONG.slice(1).reverse()].join('\r\n'),
    'wide.csv': [
      `id,${range(4).map((at) => `x${at},y${at},z${at}`)}`,
      ...SPECIMENS.map((own, at) => `s${at},${own}`),
    ].join('\n'),
    'named.csv': [
      `id,${['nasion', 'inion', 'left', 'right'].map((own) => `${own}_X,${own}_Y,${own}_Z`)}`,
      ...SPECIMENS.map((own, at) => `S0${at},${own}`),
    ].join('\n'),
    'dig.tps': SPECIMENS.map(
      (own, at) =>
        `LM3=4\n${own.map((point) => point.map((value) => String(2 * value).replace('.', ',')).join(' ')).join('\n')}\nID=s${at}\nSCALE=0,5\n`,
    ).join('\n'),
  };
  for (const [name, text] of Object.entries(forms))
    expect((await run({ [name]: text })).results, name).toEqual(results);
  const meshes = (folder) =>
    Promise.all(
      SPECIMENS.map((own, at) =>
        writeGifti(join(folder, `s${at}.surf.gii`), [
          { intent: 'POINTSET', width: 3, values: Float32Array.from(own.flat()) },
          { intent: 'TRIANGLE', width: 3, values: Int32Array.of(0, 1, 2, 0, 1, 3) },
        ]),
      ),
    );
  for (const landmarks of ['*.gii', '{participant_id}.surf.gii'])
    expect((await run({}, { landmarks }, meshes)).results).toEqual(results);
});

it('a specimen with a gap is left out by name', async () => {
  const { rows } = await run({ 'long.csv': LONG.with(2, 's0,2,NA,1,1').join('\n') });
  expect(rows.dropped).toMatchObject([{ id: 's0', reason: 'a coordinate is missing' }]);
});

it.each([
  [LONG.slice(0, -1), /line 18: "s4" has 3 points/],
  [LONG.with(6, 's1,1,0,0,0'), /landmark "1" of "s1" is repeated/],
  [LONG.with(3, 's0,3,1..2,1,1'), /line 4, column "x"/],
  [['id,x1,y1', 'a,1,2', 'Total,1,2'], /line 3: "Total" looks like a summary/],
  [['a,b', '1,2'], /has no coordinates/],
  [['LM=2', '1 2', 'ID=s0'], /line 1: this specimen declares 2 points, but has 1/],
])('refuses bad landmarks (%#)', (lines, message) =>
  expect(run({ 'bad.txt': lines.join('\n') })).rejects.toThrow(message),
);

it('the readers answer or refuse any text', () => {
  const pieces = (...own) => fc.array(fc.constantFrom(...own), { maxLength: 14 });
  forAll(
    pieces('LM=1', 'LM3=1', 'lm=x', '1 2', '1 2 3', '-1 -1', 'ID=a', 'SCALE=0', 'POINTS=1', ''),
    (lines) => answersOrRefuses(() => parseTps(lines.join('\n'), 'f')),
  );
  forAll(
    fc.tuple(
      fc.constantFrom('id,x,y', 'id,x1,y1', 'x1,y1,z2', 'landmark,x,y'),
      pieces('1,2,3', 'a,,3', ',1,1', 'b,c,d'),
    ),
    ([head, lines]) =>
      answersOrRefuses(() =>
        tablePoints({
          ...parseTable([head, ...lines].join('\n'), 'f'),
          id: head.startsWith('id') ? 'id' : undefined,
        }),
      ),
  );
});
