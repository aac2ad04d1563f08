// What is asked of every stage's long work. The studies are in long-work/, by family.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { STAGES } from '../../src/methods/registry.js';
import { readPipeline } from '../../src/pipeline/pipeline-file.js';
import { runPart } from '../../src/pipeline/run-part.js';
import { resultsIn, scratch, summaryIn } from '../support/files.js';
import clinical from './long-work/clinical.js';
import curves from './long-work/curves.js';
import diffusion from './long-work/diffusion.js';
import groups from './long-work/groups.js';
import manifolds from './long-work/manifolds.js';
import prediction from './long-work/prediction.js';
import shapes from './long-work/shapes.js';
import tracts from './long-work/tracts.js';
import { checkpointsIn, started, until } from './support.js';

const STUDIES = [groups, diffusion, tracts, prediction, manifolds, shapes, curves, clinical].flat();
const FROZEN = {
  ...process.env,
  NODE_OPTIONS: `--import ${pathToFileURL(resolve('test/large/freeze.js'))}`,
};

/** A study's `prepare` may write files of its own into the folder. */
async function studyFolder({ prepare = undefined, ...stage }) {
  const pipeline = { report: false, threads: 1, device: 'cpu', stages: { study: stage } };
  const folder = scratch({ 'p.json': JSON.stringify(pipeline) });
  await prepare?.(folder);
  return folder;
}

/** Runs the stage or a share of it here. Gives its folder, and the greatest total of its progress. */
async function runHere(folder, output, share = undefined) {
  let total = 0;
  const listener = {
    start: () => ({ progress: (_, __, count) => (total = Math.max(total, count)), warn() {} }),
    finish() {},
  };
  const pipeline = await readPipeline(join(folder, 'p.json'), { output: join(folder, output) });
  await runPart(pipeline, 'study', listener, share);
  return { result: join(folder, output, 'study'), total };
}

async function stopWhileBlocked(folder, output, signal) {
  const result = join(folder, output, 'study');
  const { child, ended } = started(['run', 'p.json', '--output', output], folder, FROZEN);
  const isSaved = (name) =>
    name.includes('-') || existsSync(join(result, '.unfinished', name, 'done'));
  await until(() => child.exitCode !== null || checkpointsIn(result).some(isSaved));
  child.kill(signal);
  return { ...(await ended), result };
}

it('every stage has a study, but one that is a single chain of EM steps', () => {
  const lacking = STAGES.filter(({ name }) => !STUDIES.some(({ use }) => use === name));
  expect(lacking.map(({ name }) => name)).toEqual(['density-pca']);
});

it.each(STUDIES.map((study, at) => [study.use, study, at % 2 ? 'SIGINT' : 'SIGTERM']))(
  '%s shows progress, stops when asked, resumes after kill -9, and can be sharded',
  async (_, study, signal) => {
    const folder = await studyFolder(study);
    const [stopped, killed, whole] = await Promise.all([
      stopWhileBlocked(folder, 'sharded', signal),
      stopWhileBlocked(folder, 'killed', 'SIGKILL'),
      runHere(folder, 'whole'),
    ]);
    expect(whole.total).toBeGreaterThan(1);
    expect(stopped.status, stopped.printed).toBe(signal === 'SIGINT' ? 130 : 143);
    expect(readdirSync(stopped.result)).toEqual(['.unfinished']);

    await runHere(folder, 'killed');
    expect(summaryIn(killed.result).reused).toBeGreaterThan(0);
    expect(resultsIn(killed.result)).toEqual(resultsIn(whole.result));

    rmSync(stopped.result, { recursive: true });
    // The second share is left for the merge.
    await runHere(folder, 'sharded', { index: 2, count: 3 });
    expect(checkpointsIn(stopped.result), 'a later shard keeps its share').not.toEqual([]);
    await runHere(folder, 'sharded', { index: 0, count: 3 });
    await runHere(folder, 'sharded');
    expect(summaryIn(stopped.result).reused).toBeGreaterThan(0);
    expect(resultsIn(stopped.result)).toEqual(resultsIn(whole.result));
  },
);
