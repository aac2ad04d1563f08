import { readMask, readOnGrid } from '../../../../analysis/inputs/grids.js';
import { MASK_MEANING } from '../../../../analysis/outputs/maps.js';
import { NODE_ITSELF, type PlanContext, type RunContext } from '../../../../analysis/plan.js';
import type { FileStudy } from '../../../../analysis/source.js';
import { InputError } from '../../../../common/errors.js';
import { requireMemory } from '../../../../common/memory.js';
import { counted, shortNumber } from '../../../../common/wording.js';
import { inFrame } from '../../../../domain/gradients.js';
import { voxelCount } from '../../../../domain/grid.js';
import { shown, writeWhole } from '../../../../io/files.js';
import type { ImageHeader } from '../../../../io/nifti/header.js';
import { maskedImageWriter, writeSpread } from '../../../../io/nifti/write.js';
import { transpose } from '../../../../math/matrices.js';
import { sum } from '../../../../math/vectors.js';
import { readAcquisitions } from '../acquisition-files.js';
import { cohortStudy, companions, scanHeaders, schemesOf } from '../cohort-study.js';
import { selectScans } from '../cohort.js';
import { INSIDE } from '../cost.js';
import type { ScanSources } from '../options.js';
import { readScan } from '../read-scan.js';
import type { SparseOptions } from './options.js';
import type { SparseScan } from './planned-scan.js';
import {
  analyseSparsely,
  checkRegions,
  planSparseScan,
  type SparseHeadlines,
} from './scan-analysis.js';

export type SparseFileOptions = SparseOptions & ScanSources & { regions?: string };

function fileNames(options: SparseFileOptions): Record<string, string> {
  const [model, suffix] = options.design ? ['linear', 'map'] : ['spf', 'dwimap'];
  const mapKeys = options.design
    ? ['fitted', 'unsmoothed']
    : 'peaks' in options
      ? ['profile', 'peaks', 'peak_count', 'gfa']
      : [];
  return {
    ...(mapKeys.length === 0 && {
      dwi: 'desc-denoised_dwi.nii.gz',
      bvals: 'desc-denoised_dwi.bval',
      bvecs: 'desc-denoised_dwi.bvec',
    }),
    ...Object.fromEntries(
      [...mapKeys, 'coefficients', 'sigma', 'used'].map((key) => [
        key,
        `model-${model}_param-${key.replace('_c', 'C')}_${suffix}.nii.gz`,
      ]),
    ),
    mask: 'desc-fitted_mask.nii.gz',
  };
}

async function runScan(
  { header, mask, regions, analysis }: SparseScan,
  options: SparseFileOptions,
  context: RunContext,
): Promise<SparseHeadlines> {
  const { timed, output, warn } = context;
  const findsMask = !mask && options.autoMask && !options.design;
  const scan = await timed('read', () =>
    readScan({ header, mask, findsMask }, analysis.volumes, warn),
  );
  const labels = regions && (await readOnGrid(regions, header));
  const { domain, maps, headlines } = await timed('model', () =>
    analyseSparsely(scan, labels, analysis, options, context),
  );
  await timed('write', async () => {
    const write = maskedImageWriter(domain);
    for (const [key, images] of Object.entries(maps))
      await write(output(key), images.length > 1 ? [images.length] : [], images, {
        description: key,
      });
    await writeSpread(output('mask'), domain, new Uint8Array(domain.size).fill(1), MASK_MEANING, 0);
    if (!maps.dwi) return;
    const { bValues, directions } = inFrame(analysis.gradients!, 'world', 'fsl', header.grid);
    const lines = (rows: readonly ArrayLike<number>[]): string =>
      rows
        .map((row) => `${Array.from(row, (value) => Number(value.toFixed(8))).join(' ')}\n`)
        .join('');
    await writeWhole(output('bvals'), lines([bValues]));
    await writeWhole(output('bvecs'), lines(transpose(directions)));
  });
  return headlines;
}

function describe({ voxels, used, sigma, bandwidth, crossing }: SparseHeadlines): string[] {
  return [
    `${counted(voxels, 'voxel')}, with ${shortNumber(used)} coefficients each on average and a median residual SD of ${shortNumber(sigma)}.`,
    ...(bandwidth ? [`They were smoothed within ${bandwidth} voxels.`] : []),
    ...(crossing === undefined
      ? []
      : [`${shortNumber(100 * crossing)}% of the voxels have several peaks.`]),
  ];
}

export async function sparseFromFiles(
  options: SparseFileOptions,
  context: PlanContext,
): Promise<FileStudy> {
  checkRegions(options, options.regions);
  if (
    (options.series === undefined) !== (options.design === undefined) ||
    (options.series && options.dwi)
  )
    throw new InputError('Give either "dwi", or "series" with "design".');
  const cohort = await selectScans(options, context);
  const headers = await scanHeaders(cohort, options, context);
  const acquisitions = await readAcquisitions(
    cohort,
    { link: options.design ? 'linear' : 'tensor' },
    options,
    context,
  );
  const beside = async (option: 'mask' | 'regions'): Promise<ImageHeader[]> =>
    options[option] === undefined
      ? []
      : companions(option, options[option], cohort, headers, options, context);
  const masks = await beside('mask');
  const regions = await beside('regions');
  const scans = cohort.members.map((member, at): SparseScan => ({
    ...member,
    header: headers[at],
    mask: masks[at],
    regions: regions[at],
    analysis: planSparseScan(
      options,
      acquisitions[at],
      { ...headers[at], source: shown(member.path) },
      context.warn,
    ),
  }));
  const [{ header, mask }] = scans;
  const share = mask
    ? (await readMask(mask, header)).size / voxelCount(header.grid)
    : options.autoMask
      ? INSIDE
      : 1;
  const needs = scans.map(({ header: { grid }, analysis: { volumes, model } }) => {
    const voxels = share * voxelCount(grid);
    const columns = model.design.length;
    return {
      bytes:
        voxels * (12 * volumes.length + 10 * columns + 800) + 4 * voxelCount(grid) * volumes.length,
      seconds: voxels * (2e-6 * columns + 4e-10 * columns ** 3),
    };
  });
  const bytes = NODE_ITSELF + Math.max(...needs.map((need) => need.bytes));
  const seconds = sum(needs.map((need) => need.seconds));
  requireMemory(
    bytes,
    context.memoryLimit,
    'This analysis',
    'Give a tighter "mask", or raise "memory".',
  );
  return {
    options,
    description: [
      `${counted(scans.length, 'scan')}; ${counted(scans[0].analysis.model.design.length, 'function')}`,
      ...schemesOf(scans).slice(0, 5),
    ],
    cost: { bytes, serialSeconds: seconds / 5, parallelSeconds: seconds },
    ...cohortStudy(
      cohort,
      scans,
      {
        files: fileNames(options),
        isShareable: true,
        alsoReads: (scan) => scan.regions,
        run: (scan, scanContext) => runScan(scan, options, scanContext),
        describe,
        row: ({ voxels, unconverged, used, sigma, penalty, bandwidth }) => ({
          voxels,
          unconverged,
          used,
          sigma,
          penalty,
          bandwidth,
        }),
      },
      context,
    ),
    report: async (stored) => (await import('./report.js')).sparseReport(stored, scans, options),
  };
}
