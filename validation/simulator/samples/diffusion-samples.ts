// The sample scans: a small cohort, one scan with artefacts, and an inversion-recovery series.
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { voxelIndices } from '../../../src/domain/grid.js';
import { writeImage } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import {
  attenuation,
  phantomFibre,
  ricianDraw,
  scannerGrid,
  scheme,
  type Tissue,
  writeScan,
} from '../diffusion/diffusion.js';
import { anatomy, brainDomain, mapOver, radiusIn } from '../diffusion/phantom.js';
import { simulateSubjects, writeSimulated, writeSubjects } from '../group-study.js';

const domain = brainDomain(scannerGrid([18, 22, 16], 9), 2200);
const NOISE = { s0: 300, sigma: 15 };
export const DROPOUT = { volume: 20, slice: 8 };
const INVERSION_TIMES = [50, 200, 400, 700, 1100, 1600, 2400, 3500];

export async function writeDiffusionSamples(root: string): Promise<void> {
  const at = (...names: string[]): string => join(root, ...names);
  const region = mapOver(domain, (position) =>
    Number(radiusIn(position, [-32, -20, 26], [20, 30, 20]) < 1),
  );
  const subjects = simulateSubjects(12, 2);
  for (const [index, { id, group }] of subjects.entries()) {
    const random = new Random(2, index + 1);
    const fibres = Array.from(region, (inside, location) =>
      phantomFibre(
        domain.position(location),
        0.02 * random.normal() - (group === 'patient' ? 0.15 * inside : 0),
      ),
    );
    await writeScan(
      at('cohort', id, 'dwi.nii.gz'),
      domain,
      scheme(2, 24, [1000]),
      (location, b, gradient) => attenuation(fibres[location], b, gradient),
      NOISE,
      random,
    );
  }
  await writeSubjects(at('cohort', 'participants.tsv'), subjects);
  await writeSimulated(
    at('cohort', 'mask.nii.gz'),
    domain,
    region.map(() => 1),
    Uint8Array,
  );
  await writeSimulated(at('cohort', 'truth.nii.gz'), domain, region, Uint8Array);

  const flawed: Tissue = (location, b, gradient, volume) => {
    const fibres = region[location]
      ? [
          [1, 0, 0],
          [0, 1, 0],
        ].map((direction) => ({ axial: 1.7e-3, radial: 0.2e-3, direction }))
      : [phantomFibre(domain.position(location))];
    const drops =
      volume === DROPOUT.volume &&
      voxelIndices(domain.grid, domain.voxels[location])[2] === DROPOUT.slice;
    return (
      ((drops ? 0.3 : 1) *
        fibres.reduce((sum, fibre) => sum + attenuation(fibre, b, gradient), 0)) /
      fibres.length
    );
  };
  await writeScan(
    at('scan', 'dwi.nii.gz'),
    domain,
    scheme(6, 30, [1000, 3000]),
    flawed,
    { s0: 300, sigma: 8 },
    new Random(3),
  );

  const random = new Random(4);
  const t1 = mapOver(domain, (position) => 1700 - 1600 * anatomy(position));
  const volumes = INVERSION_TIMES.flatMap((time) => [
    ...domain.toVolume(t1.map((own) => NOISE.s0 * (1 - 2 * Math.exp(-time / own)))),
  ]);
  const data = Int16Array.from(volumes, (mean) => Math.round(ricianDraw(mean, 8, random)));
  await mkdir(at('scan'), { recursive: true });
  await writeImage(
    at('scan', 'inversion-recovery.nii.gz'),
    { ...domain.grid, shape: [...domain.grid.shape, INVERSION_TIMES.length], data },
    { description: 'simulated by voxtract' },
  );
  await writeFile(at('scan', 'inversion-times.txt'), `${INVERSION_TIMES.join(' ')}\n`);
}
