import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { voxelCount } from '../../../src/domain/grid.js';
import {
  eap,
  type EapOptions,
  fitEap,
  fitTsasm,
  readImage,
  type Summary,
  tensor,
  tsasm,
  type TsasmOptions,
} from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { indicesWhere, mean, quantile, sum } from '../../../src/math/vectors.js';
import { markdownTable } from '../../markdown.js';
import { hasProgram } from '../../peers.js';
import { meanWithError, replicate } from '../../replicates.js';
import { inScratch } from '../../scratch.js';
import {
  angleBetween,
  crossingScan,
  peakScores,
  vectorAt,
} from '../../simulator/diffusion/crossing.js';
import {
  attenuation,
  phantomFibre,
  scannerGrid,
  scheme,
  writeScan,
} from '../../simulator/diffusion/diffusion.js';
import { brainDomain } from '../../simulator/diffusion/phantom.js';
import { writeSimulated } from '../../simulator/group-study.js';
import { REAL_SCANS, type RealScan } from '../../tensor-peers.js';

const THESIS = { radialOrder: 4, angularOrder: 8, autoMask: false, threads: 1 } as const;
const PUBLISHED = {
  10: ['547.2', '222.2; 2.75°, 7.66°, 88%', '154.1; 2.48°, 7.22°, 90%', '129.1; 1.64°, 6.04°, 93%'],
  15: ['240.0', '84.7; 4.14°, 100%', '56.7; 3.76°, 100%', '54.4; 3.39°, 100%'],
  20: ['134.3', '44.2; 2.76°, 100%', '30.0; 2.37°, 100%', '33.1; 2.40°, 100%'],
};

export async function sparseTables(): Promise<string> {
  const rows: string[][] = [];
  for (const [snr, published] of Object.entries(PUBLISHED))
    for (const [at, smoothing] of ([undefined, 'none', 'voxel', 'patch'] as const).entries()) {
      const [error, single, , crossing, share, wider] = await replicate(5, async (random) => {
        const scan = crossingScan(Number(snr), random);
        const errorOf = (values: ArrayLike<number>): number =>
          sum(scan.truth.flat().map((own, place) => (values[place] - own) ** 2));
        if (!smoothing) return [errorOf(scan.volumes.flat())];
        const options = { ...THESIS, smoothing, bandwidth: 3 };
        const [near, far] = [
          await fitEap(scan, options),
          await fitEap(scan, { ...options, radius: 21 }),
        ].map(({ maps }) => peakScores(maps));
        return [errorOf((await fitTsasm(scan, options)).maps.dwi), ...near, far[3]];
      });
      rows.push([
        snr,
        smoothing ? `\`${smoothing}\`` : 'The noise',
        published[at],
        meanWithError(error, 1),
        ...[single, crossing, share, wider].map((own) => (own ? meanWithError(own, 2) : '')),
      ]);
    }
  return `${markdownTable(['SNR', 'Smoothing', 'Published', 'Squared error', 'One fibre (°)', 'Crossing (°)', 'Share with two peaks', 'The same at 21 µm'], rows)}\n\nFive scans a row, with Monte Carlo errors.`;
}

const mapOf = async (folder: string, { outputs }: Summary, key: string): Promise<Float64Array> =>
  (await readImage(join(folder, outputs[key]))).data;

export async function denoisingBesideMrtrix(): Promise<string> {
  if (!hasProgram('dwidenoise')) return 'Skipped: it needs MRtrix3.';
  const domain = brainDomain(scannerGrid([32, 38, 30], 5), 12_000);
  const size = voxelCount(domain.grid);
  const rows: string[][] = [];
  for (const [name, directions, shells, snr, roughness] of [
    ['60 at b = 1000', 60, [1000], 10, 0],
    ['60 at b = 1000', 60, [1000], 30, 0],
    ['30 at 1000 and 2500', 30, [1000, 2500], 20, 0],
    ['60 at b = 1000; FA varies by 0.1 between voxels', 60, [1000], 20, 0.1],
  ] as const)
    await inScratch(async (folder) => {
      const random = new Random(1);
      const gradients = scheme(5, directions, shells);
      const [dwi, mask] = ['dwi.nii', 'mask.nii'].map((file) => join(folder, file));
      const fibres = Array.from(domain.voxels, (_, at) =>
        phantomFibre(domain.position(at), roughness * Math.sqrt(12) * (random.uniform() - 0.5)),
      );
      await writeScan(
        dwi,
        domain,
        gradients,
        (at, b, gradient) => attenuation(fibres[at], b, gradient),
        { s0: 1000, sigma: 1000 / snr },
        random,
      );
      await writeSimulated(mask, domain, new Float64Array(domain.size).fill(1), Uint8Array);
      const errorOf = (data: Float64Array): string =>
        Math.sqrt(
          mean(
            gradients.bvals.map((b, volume) =>
              mean(
                fibres.map(
                  (own, at) =>
                    (data[volume * size + domain.voxels[at]] -
                      1000 * attenuation(own, b, gradients.bvecs[volume])) **
                    2,
                ),
              ),
            ),
          ),
        ).toFixed(1);
      const ours = async (options: Partial<TsasmOptions>): Promise<string> => {
        const output = join(folder, 'ours');
        const summary = await tsasm({ dwi, mask, output, report: false, ...options });
        return (
          errorOf(await mapOf(output, summary, 'dwi')) +
          (options.bandwidth || !summary.results.bandwidth
            ? ''
            : ` (${String(summary.results.bandwidth)})`)
        );
      };
      execFileSync('dwidenoise', [dwi, 'theirs.nii', '-mask', mask, '-quiet'], { cwd: folder });
      const [raw, theirs] = await Promise.all([dwi, join(folder, 'theirs.nii')].map(readImage));
      rows.push([
        name,
        String(snr),
        errorOf(raw.data),
        errorOf(theirs.data),
        await ours({}),
        await ours({ criterion: 'gcv' }),
        await ours({ smoothing: 'voxel' }),
        await ours({ smoothing: 'none' }),
      ]);
    });
  return markdownTable(
    [
      'Scan',
      'S0/σ',
      'Noisy',
      '`dwidenoise`',
      '`tsasm` (bandwidth)',
      '`criterion: gcv`',
      '`voxel`',
      '`none`',
    ],
    rows,
  );
}

/** In degrees, where FA is from 0.5 to 0.95: between the tensor's V1 and the first peak; and that of the denoised scan's tensor. */
export function anglesToTensor(
  files: RealScan,
  options: Partial<EapOptions> = {},
): Promise<number[][]> {
  return inScratch(async (folder) => {
    const at = (name: string): { output: string; report: boolean } => ({
      output: join(folder, name),
      report: false,
    });
    const plain = await tensor({ ...files, ...at('plain') });
    const peaks = await eap({ ...files, ...options, ...at('eap') });
    const denoised = await tsasm({ ...files, ...at('tsasm') });
    const after = await tensor({
      dwi: join(folder, 'tsasm', denoised.outputs.dwi),
      ...at('after'),
    });
    const [fa, v1] = await Promise.all(
      ['fa', 'v1'].map((key) => mapOf(at('plain').output, plain, key)),
    );
    const voxels = indicesWhere(fa.length, (voxel) => fa[voxel] > 0.5 && fa[voxel] < 0.95);
    return [
      await mapOf(at('eap').output, peaks, 'peaks'),
      await mapOf(at('after').output, after, 'v1'),
    ].map((own) =>
      Array.from(voxels, (voxel) =>
        angleBetween(vectorAt(own, fa.length, voxel), vectorAt(v1, fa.length, voxel)),
      ).filter(Number.isFinite),
    );
  });
}

export async function peaksOnRealScans(): Promise<string> {
  if (!existsSync(REAL_SCANS.small_64D.dwi)) return 'Skipped: it needs the real scans.';
  const rows: string[][] = [];
  for (const name of ['small_64D', 'small_101D', 'small_25', 'UIH AP', 'dwi2trx']) {
    const angles = await anglesToTensor(REAL_SCANS[name]);
    rows.push([
      name,
      String(angles[0].length),
      ...angles.map((own) => [0.5, 0.9].map((share) => quantile(own, share).toFixed(1)).join('; ')),
    ]);
  }
  return markdownTable(
    ['Scan', 'Voxels', "`eap`'s first peak: median; 90% (°)", 'V1 after `tsasm`'],
    rows,
  );
}
