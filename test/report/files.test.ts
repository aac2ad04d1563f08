import {
  appendFileSync,
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { sample, summaryIn } from '../support/files.js';
import { voxtract } from '../support/programs.js';
import { pageIn, sidedPhantom } from './support.js';

it('the report opens with the findings, and describes what was run', async () => {
  const { output, run } = await sidedPhantom('RAS');
  await run({ correction: 'tfce', tail: 'greater' });
  const page = pageIn(output);
  expect(page.querySelector('section').textContent).toMatch(
    /12 images at 3,456 voxels.*voxels in 1 cluster survive TFCE/s,
  );
  expect(page.querySelector('.methods').textContent).toMatch(
    /one-sided.*500 sign flips.*Smith and Nichols 2009/,
  );
  expect(page.querySelector('.references').textContent).not.toMatch(/Benjamini/);
});

it('a kept result gets its report again, over a new background, and is not rerun', async () => {
  const { output, run } = await sidedPhantom('RAS');
  const first = await run();
  rmSync(join(output, 'report.html'));
  expect(await run({ background: sample('group/sub-01_FA.nii.gz') })).toEqual(first);
  expect(pageIn(output).querySelector('figcaption').textContent).toMatch(
    /over the given background/,
  );
});

it('--no-report writes none, and removes one that is out of date', async () => {
  const { folder, output, run } = await sidedPhantom('RAS');
  await run();
  const words = ['glm', '--images', 'con_*.nii', '--resamples', '0', '--output', 'out'];
  expect(voxtract([...words, '--no-report'], folder).stdout).toMatch(/Done in .*\n$/);
  expect(['report.html', 'figures'].filter((name) => existsSync(join(output, name)))).toEqual([]);
  expect(voxtract(words, folder).stdout).toMatch(/1 kept.*\nReport: out.report.html\n$/);
});

it('figures that someone edited or copied are kept', async () => {
  const { output, run } = await sidedPhantom('RAS');
  await run();
  const at = (name) => join(output, 'figures', name);
  copyFileSync(at('null.svg'), at('figure-1.svg'));
  appendFileSync(at('design.svg'), '<!-- mine -->');
  await run({ correction: 'fdr' });
  expect(readFileSync(at('design.svg'), 'utf8')).toMatch(/mine/);
  expect(readdirSync(at(''))).toEqual(expect.arrayContaining(['figure-1.svg', 'design-2.svg']));
  expect(existsSync(at('null.svg'))).toBe(false);
});

it("another's report.html, or a missing background, is refused before any work", async () => {
  const { output, run } = await sidedPhantom('RAS');
  await expect(run({ background: 'absent.nii' })).rejects.toThrow(/absent.nii: it does not exist/);
  expect(existsSync(output)).toBe(false);
  const first = await run();
  writeFileSync(join(output, 'report.html'), 'mine');
  await expect(run({ seed: 2 })).rejects.toThrow(/not as voxtract wrote it/);
  expect(summaryIn(output)).toEqual(first);
});
