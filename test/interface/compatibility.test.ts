import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { currentPromises, recordedPromises, unmatched } from '../../scripts/interface.js';
import { readTable } from '../../src/index.js';
import { readSummary } from '../../src/pipeline/summary.js';
import { expectClose } from '../support/numbers.js';
import { outputMap, outputPath, sample, scratch, summaryIn } from '../support/files.js';
import { voxtract } from '../support/programs.js';

it('every recorded export, option, default and output still holds, and none is unrecorded', () => {
  expect(unmatched(recordedPromises(), currentPromises())).toEqual([]);
  expect(unmatched(currentPromises(), recordedPromises()), 'Run: npm run interface').toEqual([]);
});

it('a pipeline file and results of format 1 open, and a new run writes the same names and numbers', async () => {
  const [stored, folder] = ['test/interface/format-1', scratch()];
  cpSync(stored, folder, { recursive: true });
  symlinkSync(sample(''), join(folder, 'data-samples'));
  const { status, stderr } = voxtract(['run', 'study.yaml', '--force'], folder);
  expect(status, stderr).toBe(0);
  for (const name of ['maps', 'curves', 'shapes']) {
    const [before, now] = [stored, folder].map((own) => join(own, 'stored', name));
    const summary = await readSummary(before);
    expect(summary).toEqual(JSON.parse(readFileSync(join(before, 'summary.json'), 'utf8')));
    expect(Object.keys(summaryIn(now))).toEqual(expect.arrayContaining(Object.keys(summary)));
    expect(summaryIn(now).outputs).toMatchObject(summary.outputs);
    for (const [key, file] of Object.entries(summary.outputs)) {
      if (file.endsWith('.nii.gz'))
        expectClose(await outputMap(now, key), await outputMap(before, key), 1e-4);
      else
        expect((await readTable(outputPath(now, key))).columns).toEqual(
          expect.arrayContaining((await readTable(outputPath(before, key))).columns),
        );
    }
  }
});
