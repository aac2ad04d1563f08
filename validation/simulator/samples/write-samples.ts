// Writes data-samples/. Run it with `npm run samples`.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writeClinicalSamples } from '../clinical.js';
import { writeAtlasSamples } from '../diffusion/atlas.js';
import { writeBundleSamples } from '../diffusion/bundles.js';
import { writeGroupStudy } from '../group-study.js';
import { writeSparseProfiles, writeTractStudy, writeTractVisits } from '../tracts/tracts.js';
import { vestText } from '../vest.js';
import { writeCausalSamples } from './causal-samples.js';
import { writeDiffusionSamples } from './diffusion-samples.js';
import { writeShapeSamples } from './shape-samples.js';
import { writeSurfaceSamples } from './surface-samples.js';

const root = process.argv[2] ?? 'data-samples';

const group = join(root, 'group');
const study = { subjects: 32, voxelSize: 5, maskSize: 14_600, fwhm: 8, lesion: 1.5, seed: 1 };
const subjects = await writeGroupStudy(group, study, 2 ** -11);
const rows = subjects.map(({ group, age }) => [
  Number(group === 'control'),
  Number(group === 'patient'),
  age,
]);
await writeFile(join(group, 'design.mat'), vestText(rows, 'NumPoints'));
await writeFile(
  join(group, 'design.con'),
  vestText(
    [
      [1, -1, 0],
      [0, 0, -1],
    ],
    'NumContrasts',
    ['controls > patients', 'decline'],
  ),
);
await writeFile(join(group, 'design.fts'), vestText([[1, 1]], 'NumContrasts'));

await writeDiffusionSamples(root);
await writeBundleSamples(join(root, 'cohort', 'bundles'));
await writeSurfaceSamples(join(root, 'surface'));

const tracts = { subjects: 48, tracts: ['CST_L', 'CST_R', 'ARC_L'], nodes: 40, seed: 1 };
await writeTractStudy(join(root, 'tracts'), tracts);
await writeTractVisits(join(root, 'tracts', 'visits.csv'), {
  subjects: 50,
  tracts: ['CST_L', 'CST_R'],
  nodes: 30,
  seed: 2,
});
await writeCausalSamples(join(root, 'causal'));
await writeClinicalSamples(join(root, 'clinical'));
await writeAtlasSamples(join(root, 'connectome'));
await writeSparseProfiles(join(root, 'tracts', 'sparse.csv'), 90, 3);
await writeShapeSamples(root);
