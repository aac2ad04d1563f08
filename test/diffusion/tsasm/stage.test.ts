import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { eap, readImage, tsasm } from '../../../src/index.js';
import { indicesWhere, quantile } from '../../../src/math/vectors.js';
import { angleBetween, vectorAt } from '../../../validation/simulator/diffusion/crossing.js';
import { anglesToTensor } from '../../../validation/studies/diffusion/tsasm.js';
import { REAL_SCANS } from '../../../validation/tensor-peers.js';
import { outputMap, outputPath, resultsIn, sample, scratch } from '../../support/files.js';
import { hasMrtrix, hasRealData } from '../../support/requirements.js';

const dwi = sample('scan/dwi.nii.gz');

it.runIf(hasMrtrix())('MRtrix3 finds our peaks in our profile', async () => {
  const output = scratch();
  await eap({ dwi, output, report: false, mask: sample('cohort/mask.nii.gz') });
  execFileSync('sh2peaks', [outputPath(output, 'profile'), 'theirs.nii', '-num', '1', '-quiet'], {
    cwd: output,
  });
  const ours = await outputMap(output, 'peaks');
  const counts = await outputMap(output, 'peak_count');
  const { data } = await readImage(join(output, 'theirs.nii'));
  const angles = Array.from(
    indicesWhere(counts.length, (at) => counts[at] === 1),
    (at) => angleBetween(vectorAt(ours, counts.length, at), vectorAt(data, counts.length, at)),
  );
  expect([angles.length > 1500, quantile(angles, 0.98) < 0.5]).toEqual([true, true]);
});

it.runIf(hasRealData())(
  "a real scan's peaks, and its denoised tensors, follow its own tensors",
  async () => {
    for (const angles of await anglesToTensor(REAL_SCANS.small_25))
      expect(quantile(angles, 0.5)).toBeLessThan(3);
  },
);

it('a cohort gives an index, and the same files on any number of threads', async () => {
  const results = [];
  for (const threads of [1, 2]) {
    const output = scratch();
    const { outputs } = await tsasm({
      dwi: sample('cohort/{participant_id}/dwi.nii.gz'),
      table: sample('cohort/participants.tsv'),
      where: 'age > 60',
      angularOrder: 8,
      output,
      threads,
      report: false,
    });
    expect(outputs.dwi).toBe('dwi.tsv');
    results.push(resultsIn(output));
  }
  expect(results[0]).toEqual(results[1]);
});

it.each([
  [{ excludeVolumes: [0, 1, 2, 3, 4, 5] }, /0 volumes with b up to 50/],
  [{ smoothing: 'regions' }, /go together/],
  [{ design: 'design.txt' }, /either "dwi", or "series"/],
])('%j is refused', (options, message) =>
  expect(tsasm({ dwi, output: scratch(), ...options } as never)).rejects.toThrow(message),
);
