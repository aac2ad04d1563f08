import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { currentPromises, recordedPromises, unmatched } from '../../scripts/interface.js';
import { STAGE_FUNCTIONS, stageFunctions } from '../../scripts/stage-functions.js';
import { groupedBy } from '../../src/common/grouping.js';
import { readTable, scalarOnImage } from '../../src/index.js';
import { readSummary } from '../../src/pipeline/summary.js';
import { textColumn } from '../../src/stats/design/table.js';
import { outputMap, outputPath, sample, scratch, summaryIn } from '../support/files.js';
import { expectClose } from '../support/numbers.js';
import { voxtract } from '../support/programs.js';

it('every recorded export, option, default and output still holds, and none is unrecorded', () => {
  expect(unmatched(recordedPromises(), currentPromises())).toEqual([]);
  expect(unmatched(currentPromises(), recordedPromises()), 'Run: npm run interface').toEqual([]);
});

it("the library's functions are those of the list of stages", async () => {
  expect(readFileSync(STAGE_FUNCTIONS, 'utf8'), 'Run: npm run interface').toBe(
    await stageFunctions(),
  );
});

// Each of these names one kind of choice or constant, whose value belongs to the method.
const METHODS_OWN = [
  'band',
  'bandwidth',
  'basis',
  'calibration',
  'components',
  'degree',
  'draws',
  'estimator',
  'family',
  'kernel',
  'kernel-width',
  'link',
  'loss',
  'max-iterations',
  'method',
  'p-values',
  'residuals-at',
  'smoothing',
  'space',
  'splines',
  'start-from',
  'test',
  'tolerance',
  'variance-share',
];

it('an option that stages share has one default', () => {
  const defaults = Object.entries(currentPromises()).flatMap(([name, own]) =>
    own
      .filter((promise) => /^default (?!none)/.test(promise))
      .map((promise) => [name.split('--')[1], promise]),
  );
  const split = groupedBy(defaults, ([name]) => name).filter(
    (own) => new Set(own.map(([, promise]) => promise)).size > 1,
  );
  expect(split.map(([[name]]) => name).filter((name) => !METHODS_OWN.includes(name))).toEqual([]);
});

it('a pipeline file and results of format 1 open, and a new run writes the same names and numbers', async () => {
  const stored = 'test/interface/format-1';
  const folder = scratch();
  cpSync(stored, folder, { recursive: true });
  symlinkSync(sample(''), join(folder, 'data-samples'));
  const { status, stderr } = voxtract(['run', 'study.yaml', '--force'], folder);
  expect(status, stderr).toBe(0);
  for (const name of ['tensor', 'voxels', 'maps', 'curves', 'shapes', 'model']) {
    const [before, now] = [stored, folder].map((own) => join(own, 'stored', name));
    const summary = await readSummary(before);
    expect(summary).toEqual(JSON.parse(readFileSync(join(before, 'summary.json'), 'utf8')));
    expect(Object.keys(summaryIn(now))).toEqual(expect.arrayContaining(Object.keys(summary)));
    expect(summaryIn(now).outputs).toMatchObject(summary.outputs);
    for (const [key, file] of Object.entries(summary.outputs)) {
      if (file.endsWith('.nii.gz'))
        expectClose(await outputMap(now, key), await outputMap(before, key), 1e-4);
      else if (/\.[ct]sv$/.test(file))
        expect((await readTable(outputPath(now, key))).columns).toEqual(
          expect.arrayContaining((await readTable(outputPath(before, key))).columns),
        );
    }
  }
});

it('a saved model of format 1 predicts as it did', async () => {
  const stored = 'test/interface/format-1/stored/model';
  const output = join(scratch(), 'out');
  await scalarOnImage({
    model: outputPath(stored, 'model'),
    profiles: sample('tracts/nodes.csv'),
    table: sample('tracts/participants.tsv'),
    tracts: 'CST_L',
    metrics: 'FA',
    output,
    report: false,
  });
  const [before, now] = await Promise.all(
    [join(stored, '../applied'), output].map((own) => readTable(outputPath(own, 'predictions'))),
  );
  expectClose(
    textColumn(now, 'predicted').map(Number),
    textColumn(before, 'predicted').map(Number),
    1e-5,
  );
});
