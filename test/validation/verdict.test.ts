import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import {
  checkedMeanCoverage,
  checkedPlainRate,
  checkedRejections,
} from '../../validation/cells.js';
import { judge } from '../../validation/judge.js';
import {
  chanceBound,
  checkedCoverage,
  checkedRate,
  runStudy,
  skipPart,
} from '../../validation/verdict.js';
import { scratch } from '../support/files.js';

async function verdictOn(study, misses = []) {
  const result = await runStudy('study', async () => study() ?? '');
  const verdict = judge([result], misses);
  return { ...verdict, statuses: verdict.findings.map(({ status }) => status) };
}

const rateOf = (rate, more) => () => checkedRate({ cell: 'a', rate, replicates: 1000, ...more });
const coverageOf = (rate, more) => () =>
  checkedCoverage({ cell: 'a', rate, replicates: 1000, ...more });
const miss = (recorded, more) => [{ study: 'study', cell: 'a', recorded, reason: '', ...more }];

it("the default bound is the binomial's quantile at 0.9999", () => {
  // scipy.stats.binom.ppf(0.9999, n, 0.05)
  for (const [replicates, count] of [
    [20, 6],
    [100, 15],
    [1000, 77],
    [100_000, 5258],
  ]) {
    expect(chanceBound('rate', 0.05, replicates)).toBe(count / replicates);
    expect(chanceBound('coverage', 0.95, replicates)).toBeCloseTo(1 - count / replicates, 12);
  }
});

it.each([
  ['a rate on its bound', rateOf(0.077), [], 'passed', false],
  ['a rate over it', rateOf(0.078), [], 'outside', true],
  ['a conservative rate', rateOf(0), [], 'passed', false],
  ['a rate over another level', rateOf(0.05, { nominal: 0.01 }), [], 'outside', true],
  ['a rate over a tighter bound', rateOf(0.07, { bound: 0.065 }), [], 'outside', true],
  ['a rate under a looser bound', rateOf(0.1, { bound: 0.12 }), [], 'passed', false],
  ['a rate of NaN', rateOf(NaN), [], 'outside', true],
  ['a coverage on its bound', coverageOf(0.923), [], 'passed', false],
  ['a coverage under it', coverageOf(0.922), [], 'outside', true],
  ['full coverage', coverageOf(1), [], 'passed', false],
  ['a miss within chance of its record', rateOf(0.17), miss(0.15), 'known', false],
  ['a miss far over its record', rateOf(0.25), miss(0.15), 'worse', true],
  ['a miss that became NaN', rateOf(NaN), miss(0.15), 'worse', true],
  ['a coverage within chance of its record', coverageOf(0.83), miss(0.85), 'known', false],
  ['a coverage far under its record', coverageOf(0.75), miss(0.85), 'worse', true],
  ['a miss that now passes', rateOf(0.05), miss(0.15), 'mended', false],
  ["another study's miss", rateOf(0.15), miss(0.15, { study: 'other' }), 'outside', true],
  ['a miss that is not measured', () => '', miss(0.15), 'gone', false],
])('judges %s', async (_, study, misses, status, failed) => {
  expect(await verdictOn(study, misses)).toMatchObject({ statuses: [status], failed });
});

it('fails a study that gives two cells one name', async () => {
  const verdict = await verdictOn(() => rateOf(0.05)() + rateOf(0.05)());
  expect(verdict).toMatchObject({ statuses: ['passed', 'ambiguous'], failed: true });
});

it('does not pass a skipped study, or call its misses gone', async () => {
  const { statuses, text } = await verdictOn(() => 'Skipped: it needs MRtrix3.', miss(0.15));
  expect(statuses).toEqual(['skipped']);
  expect(text).toMatch(/study: it needs MRtrix3\.\nIncomplete\./);
});

it('does not pass a study that skipped some rows, or one that checks nothing', async () => {
  const partial = await verdictOn(() => {
    skipPart('its real rows need data.');
    return rateOf(0.05)();
  });
  expect(partial.text).toMatch(/real rows need data\.\nIncomplete\. Within bounds: 1/);
  expect((await verdictOn(() => 'A table')).text).toMatch(/^Nothing to judge/);
});

it('records each form of cell, and returns its text', async () => {
  const { text, checks } = await runStudy('study', async () =>
    [
      checkedRate({ cell: 'bold', rate: 0.2, replicates: 500 }),
      checkedPlainRate({ cell: 'plain', rate: 0.2, replicates: 500 }, 2),
      checkedRejections('p', Float64Array.of(0.05, 0.3, 0.6, 0.9)),
      checkedMeanCoverage({ cell: 'band', outcomes: Float64Array.of(1, 0), replicates: 20 }),
    ].join(' '),
  );
  expect(text).toBe('**0.200** 0.20 0.250 (0.250) 0.500 (0.500)');
  expect(checks).toMatchObject([
    { cell: 'bold', kind: 'rate', rate: 0.2, replicates: 500 },
    { cell: 'plain', kind: 'rate', rate: 0.2, replicates: 500 },
    { cell: 'p', kind: 'rate', rate: 0.25, replicates: 4 },
    { cell: 'band', kind: 'coverage', rate: 0.5, replicates: 20 },
  ]);
});

it.each([
  ['valid', 0, 'Passed.'],
  ['invalid', 1, 'FAILED, outside its bound: invalid: "fwe" has a rate of 0.300'],
])('a run of the %s study exits %i', (name, code, printed) => {
  const script = join(scratch(), 'main.mts');
  const url = (file) => pathToFileURL(resolve('validation', file));
  writeFileSync(
    script,
    `import { runStudies } from '${url('run-studies.ts')}';
    import { checkedRate } from '${url('verdict.ts')}';
    const study = (rate) => async () => checkedRate({ cell: 'fwe', rate, replicates: 500 });
    await runStudies({ valid: study(0.05), invalid: study(0.3) }, 'unused.md');`,
  );
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--import', 'tsx', script, name],
    { encoding: 'utf8' },
  );
  expect(status, stderr).toBe(code);
  expect(stdout.split('## Verdict')[1]).toContain(printed);
});
