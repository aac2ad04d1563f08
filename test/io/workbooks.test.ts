import { join } from 'node:path';
import fc from 'fast-check';
import { strToU8, zipSync } from 'fflate';
import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { confidenceRegion, readTable } from '../../src/index.js';
import { scratch } from '../support/files.js';
import { forAllAsync } from '../support/numbers.js';
import { hasRealData, realData } from '../support/requirements.js';
import { runOn } from '../tracts/support.js';

const cellXml = (value, place) =>
  typeof value === 'number'
    ? `<c r="${place}"><v>${value}</v></c>`
    : value.startsWith('#')
      ? `<c r="${place}" t="e"><f>1/0</f><v>${value}</v></c>`
      : `<c r="${place}" t="inlineStr"><is><t>${value}</t></is></c>`;

/** Each sheet maps row numbers to cells. */
function workbook(sheets: Record<string, Record<number, unknown[]>>, more = {}) {
  const each = (write) =>
    Object.keys(sheets)
      .map((name, at) => write(name, at + 1))
      .join('');
  const rowXml = ([row, cells]) =>
    `<row r="${row}">${cells.map((value, at) => cellXml(value, 'ABCDEF'[at] + row)).join('')}</row>`;
  const kind = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const parts = {
    'xl/workbook.xml': `<workbook xmlns:r="${kind}"><sheets>${each((name, at) => `<sheet name="${name}" sheetId="${at}" r:id="r${at}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((_, at) => `<Relationship Id="r${at}" Type="${kind}/worksheet" Target="worksheets/sheet${at}.xml"/>`)}</Relationships>`,
    ...Object.fromEntries(
      Object.values(sheets).map((rows, at) => [
        `xl/worksheets/sheet${at + 1}.xml`,
        `<worksheet><sheetData>${Object.entries(rows).map(rowXml).join('')}</sheetData></worksheet>`,
      ]),
    ),
    ...more,
  };
  return zipSync(
    Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml as string)])),
  );
}

const PEOPLE = {
  2: ['Study one'],
  4: ['id', 'name', 'age'],
  5: ['01', 'a, "b"', 0.1 + 0.2],
  7: [2, ' Zoë ', '#N/A'],
};
const read = (content, options?, name = 't.xlsx') =>
  readTable(join(scratch({ [name]: content }), name), options);

it("a workbook reads as its CSV file would, with the sheet's own row numbers", async () => {
  const { columns, rows } = await read(workbook({ People: PEOPLE, Empty: {} }));
  expect(columns).toEqual(['id', 'name', 'age']);
  expect(rows).toEqual([
    { line: 5, cells: ['01', 'a, "b"', '0.3'] },
    { line: 7, cells: ['2', 'Zoë', ''] },
  ]);
});

it('one of several sheets must be named', async () => {
  const book = workbook({ Notes: { 1: ['x'] }, People: PEOPLE });
  await expect(read(book)).rejects.toThrow(/several sheets: "Notes", "People"/);
  await expect(read(book, { sheet: 'Peple' })).rejects.toThrow(/Did you mean "People"/);
  expect((await read(book, { sheet: 'people' })).rows).toHaveLength(2);
});

it('an error in a cell, or a vast sheet, is refused', async () => {
  await expect(read(workbook({ A: { ...PEOPLE, 8: [3, 'c', '#DIV/0!'] } }))).rejects.toThrow(
    /cell C8: it holds the error #DIV\/0!/,
  );
  await expect(read(workbook({ A: { ...PEOPLE, 999_999_999: [1] } }))).rejects.toThrow(
    /spans 999999999 rows/,
  );
});

it('a damaged workbook is refused, or reads unchanged', async () => {
  const whole = workbook({ People: PEOPLE });
  const { rows } = await read(whole);
  await forAllAsync(
    fc.tuple(fc.nat(whole.length - 1), fc.integer({ min: 1, max: 255 })),
    async ([at, flip]) => {
      const table = await read(
        whole.map((byte, place) => (place === at ? byte ^ flip : byte)),
      ).catch((error) => void expect(error.name).toBe('InputError'));
      if (table) expect(table.rows).toEqual(rows);
    },
    300,
  );
});

it.each([
  ['windows-1251', ['контрольная группа', 'пациенты с диагнозом']],
  ['shift_jis', ['健康な対照群です', '患者のグループです']],
  ['gbk', ['健康的对照组人员', '有诊断的患者人员']],
  ['windows-1252', ['contrôle sain', 'größere Läsion']],
])('text in %s keeps its letters', async (encoding, names) => {
  const text = `id,group\n${[1, 2, 3, 4].map((id) => `${id},${names[id % 2]}\n`).join('')}`;
  const { rows } = await read(iconv.encode(text, encoding), {}, 't.csv');
  expect(rows.slice(0, 2).map(({ cells }) => cells[1])).toEqual(names.toReversed());
});

it.runIf(hasRealData())(
  "a real workbook's profiles give the result of their CSV file",
  async () => {
    const run = async (file) => {
      const options = {
        profiles: realData(`tract-profiles/detect-cnv/${file}`),
        table: realData('tract-profiles/detect-cnv/demogA.csv'),
      };
      return (
        await runOn(
          confidenceRegion,
          {},
          { ...options, tracts: 'CC_1', formula: '~ Group', band: 'none', report: false },
        )
      ).table('global');
    };
    const [own] = await run('featuresA.xlsx');
    const [plain] = await run('featuresA_RISH0.csv');
    expect(own.stat).toBeCloseTo(plain.stat, 4);
  },
);
