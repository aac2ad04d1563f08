import { NODE_ITSELF, type PlanContext, type RunContext } from '../../../analysis/plan.js';
import type { FileStudy } from '../../../analysis/source.js';
import { InputError } from '../../../common/errors.js';
import { requireMemory } from '../../../common/memory.js';
import { counted } from '../../../common/wording.js';
import { shown } from '../../../io/files.js';
import { readAcquisitions } from './acquisition-files.js';
import { cohortStudy, companions, scanHeaders, schemesOf } from './cohort-study.js';
import { type Cohort, selectScans } from './cohort.js';
import { costOf } from './cost.js';
import {
  describeScan,
  type ScanHeadlines,
  scanHeadlines,
  scanRow,
  warnOfNoiseFloor,
} from './headlines.js';
import type { ScanOptions } from './options.js';
import type { PlannedScan } from './planned-scan.js';
import { reportTrouble } from './prepare-scan.js';
import { bytesFor, readAndFit, type ScanFiles } from './read-scan.js';
import { type ModelChoice, planAnalysis } from './scan-analysis.js';
import { scanFileNames, writeScan } from './write-scan.js';

async function checkScans(
  cohort: Cohort,
  options: ScanOptions,
  choice: ModelChoice,
  context: PlanContext,
): Promise<PlannedScan[]> {
  const { members } = cohort;
  const { mask, sigma } = options;
  const headers = await scanHeaders(cohort, options, context);
  const analyses = (await readAcquisitions(cohort, choice, options, context)).map(
    (acquisition, index) => {
      const { path, grid, volumes } = headers[index];
      return planAnalysis(
        choice,
        acquisition,
        { source: shown(path), grid, volumes, hasSigma: sigma !== undefined },
        context.warn,
      );
    },
  );
  if (typeof sigma === 'string' && sigma !== 'background' && !/[./{]/.test(sigma)) {
    throw new InputError(
      '"sigma" must be a positive number, an image, or background. Correct it.',
      'sigma',
    );
  }
  const masks =
    mask === undefined ? [] : await companions('mask', mask, cohort, headers, options, context);
  const isMap = typeof sigma === 'string' && sigma !== 'background';
  const sigmas = isMap
    ? await companions('sigma', sigma, cohort, headers, options, context)
    : members.map(() => sigma as ScanFiles['sigma']);
  const findsMask = mask === undefined && choice.autoMask;
  return members.map((member, index) => ({
    ...member,
    header: headers[index],
    mask: masks[index],
    sigma: sigmas[index],
    findsMask,
    analysis: analyses[index],
  }));
}

async function runScan(
  planned: PlannedScan,
  options: ScanOptions,
  { alpha, method }: ModelChoice,
  context: RunContext,
): Promise<ScanHeadlines> {
  const { timed, warn, output } = context;
  const { analysis } = planned;
  const { domain, result } = await readAndFit(planned, analysis, context);
  reportTrouble(result, domain, shown(planned.path), warn);
  await timed('write', () => writeScan(output, domain, analysis.maps, result, options.tensorOrder));
  const headlines = scanHeadlines(result, analysis.shells, alpha);
  warnOfNoiseFloor(headlines, method, shown(planned.path), warn);
  return headlines;
}

export async function scansFromFiles(
  options: ScanOptions,
  choice: ModelChoice,
  context: PlanContext,
): Promise<FileStudy> {
  if (options.tensorOrder === 'fsl' && choice.frame === undefined) {
    context.warn(
      'The tensors are in FSL\'s order but the scanner\'s axes. For use in FSL, also set "frame: fsl".',
    );
  }
  const cohort = await selectScans(options, context);
  const scans = await checkScans(cohort, options, choice, context);
  for (const scan of scans)
    requireMemory(
      NODE_ITSELF + bytesFor(scan, scan.analysis),
      context.memoryLimit,
      `Fitting ${shown(scan.path)}`,
      'Crop it, or raise "memory".',
    );
  const schemes = schemesOf(scans);
  return {
    options,
    description: [
      `${counted(scans.length, 'scan')}; ${choice.link}, by ${choice.method}`,
      ...schemes.slice(0, 5),
    ],
    cost: costOf(scans, choice),
    ...cohortStudy(
      cohort,
      scans,
      {
        files: scanFileNames(scans[0].analysis.maps, choice),
        isShareable: scans[0].analysis.isShareable,
        alsoReads: ({ sigma }) => (typeof sigma === 'object' ? sigma : undefined),
        run: (scan, scanContext) => runScan(scan, options, choice, scanContext),
        describe: (headlines) => describeScan(headlines, choice.alpha),
        row: scanRow,
      },
      context,
    ),
    report: async (stored) =>
      (await import('./report.js')).scansReport(stored, scans, choice, schemes),
  };
}
