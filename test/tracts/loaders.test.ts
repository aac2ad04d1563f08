import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { glm } from '../../src/index.js';
import { parseGrid } from '../../src/io/cell-grid.js';
import { readProfileFile } from '../../src/io/profiles/read.js';
import { parseTable } from '../../src/io/table.js';
import { mean, range } from '../../src/math/vectors.js';
import { expectClose, forAll, forAllAsync } from '../support/numbers.js';
import { csv, longRows, peopleOf, runOn, smallStudy } from './support.js';

const study = smallStudy();
const { ids, fa, md, group, age, positions } = study;
const nodes = range(12);
const HEADER = ['subjectID', 'tractID', 'nodeID', 'fa'];
const rows = longRows(study);
const matrix = (values) =>
  nodes.map((node) => [positions[node], ...values.map((own) => own[node])]);
const wideHeader = nodes.map((node) => `CST_${node + 1}`);

const load = (files, options = {}) =>
  runOn(
    glm,
    { 'people.csv': peopleOf(study), ...files },
    {
      profiles: `./${Object.keys(files)[0]}`,
      table: './people.csv',
      formula: '~ group',
      correction: 'fdr',
      resamples: 0,
      ...options,
    },
  );

/** The difference of the groups' means: it shows that each value reached its own scan and node. */
const differences = (values) =>
  nodes.map((node) => {
    const [low, high] = [0, 1].map((level) =>
      mean(
        values
          .filter((own, scan) => group[scan] === level && !Number.isNaN(own[node]))
          .map((own) => own[node]),
      ),
    );
    return high - low;
  });

const perScan = (name, content) =>
  Object.fromEntries(ids.map((id, scan) => [name(id), content(scan)]));

describe('every layout gives the same numbers', () => {
  test.each([
    ['AFQ', 'long', 'CST', { 'nodes.csv': csv([HEADER, ...rows]) }],
    ['rows in any order', 'long', 'CST', { 'nodes.csv': csv([HEADER, ...rows.toReversed()]) }],
    [
      'pandas, with an index',
      'long',
      'CST',
      { 'nodes.csv': csv([['', ...HEADER], ...rows.map((row, at) => [at, ...row])]) },
    ],
    [
      'other names and a side',
      'long',
      'CST_L',
      {
        'p.tsv': csv(
          [['ID', 'Bundle', 'POINT', 'FA', 'Hemisphere'], ...rows.map((row) => [...row, 'L'])],
          '\t',
        ),
      },
    ],
    [
      'a column of metrics',
      'long',
      'CST',
      {
        'p.csv': csv([
          ['subject', 'tract', 'node', 'value', 'metric'],
          ...rows.map((row) => [...row, 'fa']),
        ]),
      },
    ],
    [
      'decimal commas',
      'long',
      'CST',
      {
        'p.csv': `\ufeff${csv([HEADER, ...rows], ';')
          .replaceAll('.', ',')
          .replaceAll('\n', '\r\n')}`,
      },
    ],
    [
      'named columns',
      'long',
      'CST',
      { 'p.csv': csv([['who', 'what', 'where', 'fa'], ...rows]) },
      { profileColumns: { subject: 'who', tract: 'what', node: 'where' } },
    ],
    [
      'tract_node columns',
      'wide',
      'CST',
      {
        'p.csv': csv([
          ['ID', ...wideHeader],
          ...ids.map((id, scan) => [id, ...fa[scan]]).reverse(),
        ]),
      },
    ],
    [
      'covariates in the same file',
      'wide',
      'CST',
      {
        'p.csv': csv([
          ['ID', 'group', 'age', ...wideHeader],
          ...ids.map((id, scan) => [id, group[scan], age[scan], ...fa[scan]]),
        ]),
      },
      { table: undefined },
    ],
    [
      'DTIAtlasFiberAnalyzer',
      'matrix',
      'CST',
      { 'FA_CST.csv': csv([['Arc_Length vs Data', ...ids, 'Atlas'], ...matrix([...fa, md[0]])]) },
    ],
    [
      'the same on its side',
      'wide',
      'CST',
      {
        'FA_CST.csv': csv([
          ['Arclength', ...positions],
          ...ids.map((id, scan) => [id, ...fa[scan]]),
        ]),
      },
    ],
    ['FADTTS, without names', 'matrix', 'CST', { 'FA_CST.txt': csv(matrix(fa), '  ') }],
    [
      'TRACULA',
      'tracula',
      'lh.cst_AS',
      {
        'lh.cst_AS.avg33_mni_bbr.FA_Avg.txt': csv(
          [[...ids, ''], ...matrix(fa).map((row) => [...row.slice(1), ''])],
          ' ',
        ),
      },
    ],
    [
      'TractSeg, by a glob',
      'tractseg',
      'CST_left',
      perScan(
        (id) => `t/Tractometry_${id}.csv`,
        (scan) => csv([['CST_left', 'CA'], ...fa[scan].map((value) => [value, 0])], ';'),
      ),
      { profiles: './t/*.csv' },
    ],
    [
      'TractSeg, by a pattern',
      'tractseg',
      'CST_left',
      perScan(
        (id) => `${id}/Tractometry.csv`,
        (scan) => csv([['CST_left', 'CA'], ...fa[scan].map((value) => [value, 0])], ';'),
      ),
      { profiles: './{participant_id}/Tractometry.csv' },
    ],
  ])('%s', async (_, layout, tract, files, options = {}) => {
    const { results, table } = await load(files, options);
    expect([results.layout, Object.keys(results.tracts)]).toEqual([layout, [tract]]);
    expectClose(
      (await table('local')).map(({ effect }) => effect),
      differences(fa),
      1e-9,
    );
  });
});

test('metrics come from the files of a folder, with their arc lengths', async () => {
  const file = (values) => csv([['arclength', ...ids], ...matrix(values)]);
  const { table } = await load(
    { 'FA_genu.csv': file(fa), 'MD_genu.csv': file(md) },
    { profiles: './' },
  );
  const local = (await table('local')).filter(({ metric }) => metric === 'MD');
  expect(local.map(({ position }) => position)).toEqual(positions);
  expectClose(
    local.map(({ effect }) => effect),
    differences(md),
    1e-9,
  );
});

test('gaps and absent tracts cost only their own values', async () => {
  const gapped = fa.map((own, scan) =>
    own.map((value, node) => (scan < 3 && node < 2 ? NaN : value)),
  );
  const first = longRows({ ids, fa: gapped }).filter(
    ([id, , , value]) => id !== 'sub-1' || !Number.isNaN(value),
  );
  const second = longRows({ ids, fa: md }, 'ARC').filter(
    ([id, , node]) => id !== 'sub-9' && node <= 7,
  );
  const { results, warnings, table } = await load({ 'p.csv': csv([HEADER, ...first, ...second]) });
  expect(results.tracts).toEqual({
    CST: { nodes: 12, metrics: { fa: { n: 24, missing_values: 6 } } },
    ARC: { nodes: 7, metrics: { fa: { n: 23, missing_values: 0 } } },
  });
  expect(warnings.join()).toContain('ARC (sub-9)');
  const local = (await table('local')).slice(0, 12);
  expect(local.slice(0, 3).map(({ n }) => n)).toEqual([21, 21, 24]);
  expectClose(
    local.map(({ effect }) => effect),
    differences(gapped),
    1e-9,
  );
});

test('a reversed profile is named and left as it is', async () => {
  const turned = fa.map((own, scan) => (scan === 4 ? own.toReversed() : own));
  const { warnings, table } = await load({
    'p.csv': csv([HEADER, ...longRows({ ids, fa: turned })]),
  });
  expect(warnings).toEqual([expect.stringMatching(/better reversed: CST of sub-5\./)]);
  expectClose(
    (await table('local')).map(({ effect }) => effect),
    differences(turned),
    1e-9,
  );
  expect((await load({ 'p.csv': csv([HEADER, ...rows]) })).warnings).toEqual([]);
});

test('a copied profile is named', async () => {
  const { warnings } = await load({
    'p.csv': csv([HEADER, ...longRows({ ids, fa: fa.with(7, fa[2]) })]),
  });
  expect(warnings.join()).toContain('identical profiles: sub-3 and sub-8');
});

test('sessions pair with their own rows, and one row does not stand for two', async () => {
  const visits = csv([
    [...HEADER, 'sessionID'],
    ...rows.map((row) => [...row, 'ses-01']),
    ...longRows({ ids, fa: md }).map((row) => [...row, 'ses-02']),
  ]);
  const people = csv([
    ['participant_id', 'group', 'session'],
    ...ids.map((id, scan) => [id, group[scan], 2]),
  ]);
  const { table } = await load({ 'p.csv': visits, 'people.csv': people });
  expectClose(
    (await table('local')).map(({ effect }) => effect),
    differences(md),
    1e-9,
  );
  const { warnings } = await load({ 'p.csv': visits });
  expect(warnings.join()).toMatch(/independent/);
});

test.each([
  [
    'a repeated row',
    { 'p.csv': csv([HEADER, ...rows, rows[13]]) },
    {},
    /p\.csv, lines 15 and 290: "sub-2" has node 2 of "CST" twice/,
  ],
  [
    'a repeated column',
    { 'FA.csv': csv([['arclength', ...ids.with(5, 'sub-2')], ...matrix(fa)]) },
    {},
    /column 3 and column 7: "sub-2" is there twice/,
  ],
  [
    'a word among the values',
    { 'p.csv': csv([HEADER, ...rows.with(250, [...rows[250].slice(0, 3), 'oops'])]) },
    {},
    /line 252, column "fa": "oops"/,
  ],
  [
    'a row without a node',
    { 'p.csv': csv([HEADER, ...rows.with(3, ['sub-1', 'CST', '', 0.5])]) },
    {},
    /line 5: "nodeID" is missing/,
  ],
  [
    'arc lengths out of order',
    { 'FA.csv': csv([['arclength', ...ids], ...matrix(fa).toReversed()]) },
    {},
    /line 3: the arc length/,
  ],
  [
    'an unknown tract',
    { 'p.csv': csv([HEADER, ...rows]) },
    { tracts: 'CTS' },
    /no tract "CTS".*CST/,
  ],
  [
    'other subjects',
    { 'p.csv': csv([HEADER, ...rows]).replaceAll('sub-', 'rat') },
    {},
    /No scan of .*p\.csv, such as "rat1"/,
  ],
  [
    'too few nameless columns',
    { 'FA.txt': csv(matrix(fa.slice(1)), ' ') },
    {},
    /holds 23 scans, but .* has 24 rows/,
  ],
  [
    'a damaged arc length',
    { 'FA.csv': 'Arc Length,s1,s2,s3,s4,s5\n(1),1,2,3,4,5\n2,1,2,3,4,5\n' },
    {},
    /line 2.*Arc Length/,
  ],
  [
    'a row of totals',
    { 'p.csv': 'id,a1,a2,a3,a4,a5\ns1,1,2,3,4,5\nTotal,1,2,3,4,5\n' },
    {},
    /line 3: "Total" looks like a summary/,
  ],
  ['no layout', { 'p.csv': 'a,b\nx,y\n' }, {}, /no known layout.*profile-columns/],
])('%s is refused, with its place', async (_, files, options, message) => {
  await expect(load(files, options)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});

test('a long table read in place has the cells of the ordinary reader', () => {
  const odd = fc.constantFrom(
    '',
    ' ',
    '"',
    '"a"',
    '"a,b"',
    '#',
    ' x',
    'é',
    '\n',
    ',',
    '""',
    'NA',
    '\t',
    ';',
    '\u00a0',
  );
  const edits = fc.array(fc.tuple(fc.nat(rows.length), fc.nat(3), odd), { maxLength: 2 });
  const outcome = (read) => {
    try {
      return read();
    } catch (error) {
      return error.message;
    }
  };
  forAll(
    fc.tuple(edits, fc.constantFrom(',', '\t', ';')),
    ([changes, separator]) => {
      const cells = [HEADER, ...rows].map((row) => [...row]);
      for (const [row, column, cell] of changes) cells[row][column] = cell;
      const text = csv(cells, separator);
      expect(JSON.stringify(outcome(() => parseGrid(text, 'p').table()))).toBe(
        JSON.stringify(outcome(() => parseTable(text, 'p'))),
      );
    },
    400,
  );
});

test('any table is read or refused, in any layout', async () => {
  const headings = fc.constantFrom(
    'subject',
    'tract',
    'node',
    'position',
    'side',
    'session',
    'metric',
    'value',
    'fa',
    'CST_left',
    '',
    '0',
    '1.5',
    ...wideHeader.slice(0, 6),
  );
  const cells = fc.constantFrom('', '0', '1', '2', '0.5', '-1', 'a', 'NA', 'Inf', '1e999');
  const tables = fc.integer({ min: 1, max: 9 }).chain((width) => {
    const row = (cell) => fc.array(cell, { minLength: width, maxLength: width });
    return fc.tuple(row(headings), fc.array(row(cells), { maxLength: 5 }));
  });
  const layouts = fc.constantFrom('auto', 'long', 'wide', 'matrix', 'tracula', 'tractseg');
  const request = {
    columns: {},
    tract: 't',
    metric: 'm',
    wantsTract: () => true,
    wantsMetric: () => true,
  };
  await forAllAsync(
    fc.tuple(tables, layouts),
    async ([[header, body], layout]) => {
      try {
        const { profiles } = await readProfileFile(
          'p.csv',
          parseGrid(csv([header, ...body]), 'p'),
          layout,
          request,
        );
        for (const own of profiles) expect(own.values.length).toBe(own.nodes.length);
      } catch (error) {
        expect(error.name, error.stack).toBe('InputError');
      }
    },
    1500,
  );
});
