import { expect, test } from 'vitest';
import { glm } from '../../../src/index.js';
import { compareWithMrtrix } from '../../../validation/mrclusterstats.js';
import { outputMap, scratch } from '../../support/files.js';
import { expectClose } from '../../support/numbers.js';
import { python } from '../../support/programs.js';
import { hasMrtrix, hasPython, hasRealData, realData } from '../../support/requirements.js';

test.runIf(hasRealData())('pain21 has its known peak, which survives TFCE', async () => {
  const output = scratch();
  const { results } = await glm({
    images: realData('group-volumes/pain21/contrast_pain_*.nii.gz'),
    mask: realData('group-volumes/pain21/mask.nii.gz'),
    tail: 'greater',
    correction: 'tfce',
    resamples: 100,
    output,
  });
  const { peak, corrections } = results.contrasts['intercept'];
  expect(peak.stat).toBeCloseTo(8.074, 3);
  expect(peak.position).toEqual([32, -16, 14]);
  expect(corrections.tfce.smallest_p).toBe(0.01);
  expect((await outputMap(output, 'intercept.p')).filter((p) => p < 0.001)).toHaveLength(41_455);
});

test.runIf(hasRealData() && hasPython('statsmodels', 'nibabel'))(
  'the 2-D callosum study equals statsmodels',
  async () => {
    const output = scratch();
    const folder = realData('group-volumes/chung-autism-callosum');
    await glm({
      table: `${folder}/participants.csv`,
      images: '{file}',
      formula: '~ group + age',
      correction: 'tfce',
      resamples: 100,
      output,
    });
    const [voxels, group, age] = python(
      `import nibabel, pandas, statsmodels.formula.api as smf
table = pandas.read_csv(given + "/participants.csv")
y = np.array([nibabel.load(given + "/" + name).get_fdata().ravel("F") for name in table.file])
voxels = np.flatnonzero(y.std(0) > 0)[::100]
result = [voxels, *np.transpose([smf.ols("y ~ group + age", table.assign(y=y[:, v])).fit().tvalues[1:] for v in voxels])]`,
      folder,
    );
    expect(voxels.length).toBeGreaterThan(20);
    for (const [key, expected] of Object.entries({ 'group.stat': group, 'age.stat': age })) {
      const map = await outputMap(output, key);
      expectClose(
        voxels.map((voxel) => map[voxel]),
        expected,
        1e-6,
        0,
      );
    }
  },
);

test.runIf(hasMrtrix())('t, TFCE and corrected p agree with mrclusterstats', async () => {
  const { statistic, tfce, p, allowed } = await compareWithMrtrix(scratch(), 2000);
  expect(statistic).toBeLessThan(1e-5);
  expect(tfce).toBeLessThan(1e-3);
  expect(p).toBeLessThan(allowed);
});
