import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { knownMissesTable } from '../../validation/known-misses-table.js';
import { KNOWN_MISSES } from '../../validation/known-misses.js';

const page = readFileSync('docs/validation.md', 'utf8');
const region = (name) => new RegExp(`<!-- ${name} -->(.*?)<!-- end -->`, 's').exec(page)?.[1] ?? '';
const unpadded = (table) => table.trim().replace(/ +/g, ' ').replace(/-{3,}/g, '---');

it('the page lists the known misses', () => {
  expect(unpadded(region('known-misses')), 'Run: npm run validate -- known-misses --write').toBe(
    knownMissesTable(KNOWN_MISSES),
  );
});

it("each recorded figure is in its study's table", () => {
  const figures = (study) => (region(study).match(/\d\.\d+/g) ?? []).map(Number);
  expect(KNOWN_MISSES.filter(({ study, recorded }) => !figures(study).includes(recorded))).toEqual(
    [],
  );
});

it('no miss is listed twice', () => {
  const names = KNOWN_MISSES.map(({ study, cell }) => `${study}: ${cell}`);
  expect(names).toEqual([...new Set(names)]);
});
