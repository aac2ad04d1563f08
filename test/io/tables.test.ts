import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { matchIdentifiers } from '../../src/analysis/inputs/identifiers.js';
import { readTable, writeTable } from '../../src/index.js';
import { parseMatrix } from '../../src/io/matrix.js';
import { parseTable } from '../../src/io/table.js';
import { typedColumn } from '../../src/stats/design/table.js';
import { scratch } from '../support/files.js';
import { answersOrRefuses, forAll, forAllAsync } from '../support/numbers.js';

const CLEAN = 'id,name,age\n01,Zoë,31.5\n02,b,n/a\n03,c,40\n';

test.each(
  Object.entries({
    'tabs and CRLF': CLEAN.replaceAll(',', '\t').replaceAll('\n', '\r\n'),
    'semicolons and decimal commas': CLEAN.replaceAll(',', ';').replace('.', ','),
    'aligned spaces': CLEAN.replaceAll(',', '   '),
    'a byte-order mark and old Mac line ends': `\ufeff${CLEAN.replaceAll('\n', '\r')}`,
    'UTF-16': Buffer.from(`\ufeff${CLEAN}`, 'utf16le'),
    'Windows-1252': Buffer.from(CLEAN, 'latin1'),
    'a title, comments and empty rows': `Study one,,\n# exported\n\n${CLEAN},,\n`,
    'quotes and stray spaces': CLEAN.replace(/[^,\n]+/g, ' "$&"'),
  }),
)('a table saved with %s reads as the clean one', async (_, content) => {
  const table = await readTable(join(scratch({ 't.csv': content }), 't.csv'));
  expect(table.columns).toEqual(['id', 'name', 'age']);
  expect(table.rows[0].cells.slice(0, 2)).toEqual(['01', 'Zoë']);
  expect([...typedColumn(table, 'age').values]).toEqual([31.5, NaN, 40]);
});

test('doubtful cells and rows are refused with their place', () => {
  const ages = (text) => typedColumn(parseTable(text, 't.csv'), 'age');
  expect(() => ages('id,age\na,31\nb,unknown\n')).toThrow(/t.csv, line 3, column "age": "unknown"/);
  expect(() => ages('id;age\na;1,234\nb;2\n')).toThrow(/ambiguous/);
  expect(() => ages('id,age\na,31\nb,31,5\nc,2\n')).toThrow(/line 3: the row has 3 cells/);
  expect(() => ages('id,age\n"a,31\nb,2\n')).toThrow(/line 2: a quotation mark/);
});

test('written tables read back, and a spreadsheet runs none of their text', async () => {
  const path = join(scratch(), 't.csv');
  const cell = fc.stringMatching(/^[a-z][a-z,;" ]{0,6}[a-z]$/);
  await forAllAsync(
    fc.array(fc.tuple(cell, fc.double({ noNaN: true, noDefaultInfinity: true })), { minLength: 1 }),
    async (rows) => {
      await writeTable(path, ['name', 'value'], rows);
      expect((await readTable(path)).rows.map(({ cells }) => cells)).toEqual(
        rows.map((row) => row.map(String)),
      );
    },
    200,
  );
  await writeTable(path, ['=a'], [['@b'], [-1]]);
  expect(readFileSync(path, 'utf8')).toBe("'=a\n'@b\n-1\n");
});

test('FSL and plain matrices', () => {
  const vest =
    '/ContrastName1\t"a > b"\n/NumWaves 2\n/NumContrasts 1\n/PPheights 1 1\n\n/Matrix\n1.0e+00 -1\t\n';
  expect(parseMatrix(vest, 'd.con')).toEqual({ rows: [[1, -1]], names: ['a > b'] });
  expect(parseMatrix('1, 2.5\n3, 4\n', 'd.csv').rows).toEqual([
    [1, 2.5],
    [3, 4],
  ]);
  expect(() => parseMatrix(vest.replace('Waves 2', 'Waves 3'), 'd.con')).toThrow(
    /NumWaves is "3", but the matrix is 1 × 2/,
  );
  expect(() => parseMatrix('1 2\n3\n', 'd.mat')).toThrow(/d.mat, line 2/);
});

test('any text is read or refused', () => {
  const pieces = fc.constantFrom(...'a1,;\t |"\n\n#.-', '/Matrix', '/NumWaves', 'sep=');
  forAll(
    fc.array(pieces, { maxLength: 30, size: 'max' }),
    (text) => {
      answersOrRefuses(() => parseTable(text.join(''), 't'));
      answersOrRefuses(() => parseMatrix(text.join(''), 't'));
    },
    5000,
  );
});

test('identifiers find their files, and never a longer name', () => {
  const found = (ids, paths) => Object.fromEntries(matchIdentifiers(ids, paths));
  expect(found(['sub-1', 'sub-2'], ['/d/sub-10.nii', '/d/sub-2.nii'])).toEqual({
    'sub-2': ['/d/sub-2.nii'],
  });
  expect(found(['50772'], ['/d/sub-0050772_FA.nii', '/d/sub-0050773_FA.nii'])).toEqual({
    50772: ['/d/sub-0050772_FA.nii'],
  });
  expect(found(['1', '2'], ['/d/sub-2_ses-1.nii', '/d/sub-3_ses-2.nii'])).toEqual({
    2: ['/d/sub-2_ses-1.nii'],
  });
  expect(found(['P1'], ['/d/P1b.nii', '/d/P2.nii'])).toEqual({});
  expect(() => found(['a', 'b'], ['/d/a_b.nii', '/d/c_d.nii'])).toThrow(/could belong to/);
});
