import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { sample, scratch } from '../support/files.js';
import { COMMAND } from '../support/programs.js';

/** The command in the background. `ended` gives its exit code and all that it printed. */
export function started(words, cwd, env = process.env) {
  const child = spawn(process.execPath, [COMMAND, ...words], { cwd, env });
  let printed = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (printed += text));
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, ended: once(child, 'close').then(([status]) => ({ status, printed })) };
}

export const until = (holds) => expect.poll(holds, { timeout: 120_000, interval: 50 }).toBeTruthy();

export function checkpointsIn(folder) {
  const path = join(folder, '.unfinished');
  return existsSync(path) ? readdirSync(path).filter((name) => !name.endsWith('.partial')) : [];
}

/** Two stages on a copy of the sample cohort, in a folder whose name a shell would misread. */
export function cohortStudy(more = '', resamples = 200) {
  const folder = join(
    scratch({
      "it's $HOME 100%j/study.yaml": `${more}
defaults: { table: data/participants.tsv, mask: data/mask.nii.gz, where: 'age > 50' }
stages:
  tensors: { use: tensor, dwi: 'data/{participant_id}/dwi.nii.gz' }
  fa: { use: glm, images: $tensors.fa, formula: ~ age, correction: [tfce, fdr], p-values: resampled, shuffle: both, resamples: ${resamples} }
`,
    }),
    "it's $HOME 100%j",
  );
  cpSync(sample('cohort'), join(folder, 'data'), { recursive: true });
  return folder;
}
