import { relative } from 'node:path';
import { blame, InputError } from '../../common/errors.js';
import { requireMemory } from '../../common/memory.js';
import { counted } from '../../common/wording.js';
import { shown } from '../../io/files.js';
import type { ImageHeader } from '../../io/nifti/header.js';
import { writeTable } from '../../io/table.js';
import { describeShells } from '../../models/diffusion/gradients.js';
import { listing } from '../../report/content.js';
import { alignWith, requireOneVolume, warnOfOrientation } from '../inputs/grids.js';
import { writeIndex } from '../inputs/image-index.js';
import { readHeaders } from '../inputs/image-sources.js';
import {
  NODE_ITSELF,
  type Outcome,
  type Plan,
  type PlanContext,
  type RunContext,
} from '../stage.js';
import { readAcquisitions } from './acquisition-files.js';
import {
  type Analysis,
  chooseRicianModel,
  chooseTensorModel,
  type ModelChoice,
  planAnalysis,
} from './analysis.js';
import { type Cohort, imageFiles, type Member, selectScans } from './cohort.js';
import { costOf } from './cost.js';
import { describeScan, type ScanHeadlines, scanHeadlines, scanRow } from './headlines.js';
import type { RicianModelOptions, ScanOptions, TensorModelOptions } from './options.js';
import { reportTrouble } from './prepare-scan.js';
import { bytesFor, readAndFit, type ScanFiles } from './read-scan.js';
import { scanFileNames, writeScan } from './write-scan.js';

export interface PlannedScan extends Member, ScanFiles {
  analysis: Analysis;
}

export function planTensor(
  options: ScanOptions & TensorModelOptions,
  context: PlanContext,
): Promise<Plan> {
  return planScans(options, chooseTensorModel(options), context);
}

export function planRician(
  options: ScanOptions & RicianModelOptions,
  context: PlanContext,
): Promise<Plan> {
  return planScans(options, chooseRicianModel(options), context);
}

/** The header of each scan's mask or sigma map, checked against the scan's grid. */
function companions(
  option: string,
  spec: string,
  cohort: Cohort,
  scans: readonly ImageHeader[],
  options: ScanOptions,
  context: PlanContext,
): Promise<ImageHeader[]> {
  return blame(option, async () => {
    const paths = await imageFiles(cohort, spec, options, context);
    const headers = await readHeaders(paths, context);
    return paths.map((path, index) => {
      const header = headers.get(path)!;
      requireOneVolume(header);
      alignWith(scans[index], header);
      return header;
    });
  });
}

async function checkScans(
  cohort: Cohort,
  options: ScanOptions,
  choice: ModelChoice,
  context: PlanContext,
): Promise<PlannedScan[]> {
  const { members } = cohort;
  const { mask, sigma } = options;
  const byPath = await blame(options.series ? 'series' : 'dwi', () =>
    readHeaders(
      members.map(({ path }) => context.input(path)),
      context,
    ),
  );
  const headers = members.map(({ path }) => byPath.get(path)!);
  warnOfOrientation(headers, context.warn);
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

const keyOf = ({ label }: Member, key: string): string => (label ? `${label}.${key}` : key);

async function runScan(
  planned: PlannedScan,
  options: ScanOptions,
  { alpha }: ModelChoice,
  context: RunContext,
): Promise<ScanHeadlines> {
  const { timed, warn, output } = context;
  const { analysis } = planned;
  const { domain, result } = await readAndFit(planned, analysis, context);
  reportTrouble(result, domain, shown(planned.path), warn);
  await timed('write', () =>
    writeScan(
      (key) => output(keyOf(planned, key)),
      domain,
      analysis.maps,
      result,
      options.tensorOrder,
    ),
  );
  return scanHeadlines(result, analysis.shells, alpha);
}

async function planScans(
  options: ScanOptions,
  choice: ModelChoice,
  context: PlanContext,
): Promise<Plan> {
  if (options.tensorOrder === 'fsl' && choice.frame === undefined) {
    context.warn(
      'The tensors are in FSL\'s order but the scanner\'s axes. For use in FSL, also set "frame: fsl".',
    );
  }
  const cohort = await selectScans(options, context);
  const { sample, keyColumns } = cohort;
  const scans = await checkScans(cohort, options, choice, context);
  for (const scan of scans)
    requireMemory(
      NODE_ITSELF + bytesFor(scan, scan.analysis),
      context.memoryLimit,
      `Fitting ${shown(scan.path)}`,
      'Crop it, or raise "memory".',
    );
  const files = scanFileNames(scans[0].analysis.maps, choice);
  const indexed =
    keyColumns.length > 0 ? Object.keys(files).filter((key) => key !== 'outliers') : [];
  const schemes = [
    ...new Set(
      scans.map(({ analysis: { shells, volumes } }) =>
        shells ? describeShells(shells) : counted(volumes.length, 'volume'),
      ),
    ),
  ];
  const rows = { used: scans.length, dropped: sample.dropped };

  const runOne = async (runContext: RunContext): Promise<Outcome> => {
    const headlines = await runScan(scans[0], options, choice, runContext);
    return { rows, results: { ...headlines }, findings: describeScan(headlines, choice.alpha) };
  };
  const runAll = async (runContext: RunContext): Promise<Outcome> => {
    const { output, eachRow } = runContext;
    const all = await eachRow(
      'Fitting scans',
      scans.map((scan) => ({
        name: scan.label,
        files: [scan.header, scan.mask, scan.sigma].flatMap((own) =>
          typeof own === 'object' ? [own.path, own.dataPath] : [],
        ),
        facts: scan.analysis.acquisition,
        run: (own) => runScan(scan, options, choice, own),
      })),
    );
    for (const key of indexed)
      await writeIndex(
        output(key),
        keyColumns,
        scans.map((scan) => ({ keys: scan.keys, image: output(keyOf(scan, key)) })),
      );
    const table = all.map(scanRow);
    const columns = Object.keys(table[0]);
    await writeTable(
      output('scans'),
      [...keyColumns, 'file', ...columns],
      scans.map(({ keys, path }, index) => [
        ...keys,
        relative(context.resolve('.'), path),
        ...columns.map((column) => table[index][column]),
      ]),
    );
    return {
      rows,
      results: { scans: Object.fromEntries(scans.map(({ label }, index) => [label, all[index]])) },
      findings: [
        `${counted(scans.length, 'scan')}: ${schemes[0]}${schemes.length > 1 ? `, and ${counted(schemes.length - 1, 'other scheme')}` : ''}. scans.tsv compares them.`,
      ],
    };
  };

  const perScan = scans.flatMap((scan) =>
    Object.entries(files).map(([key, file]) => [
      keyOf(scan, key),
      scan.label ? `${scan.label}/${scan.label}_${file}` : file,
    ]),
  );
  const overall =
    indexed.length > 0
      ? [...indexed.map((key) => [key, `${key}.tsv`]), ['scans', 'scans.tsv']]
      : [];
  return {
    options,
    description: [
      `${counted(scans.length, 'scan')}; ${choice.link}, by ${choice.method}`,
      ...schemes.slice(0, 5),
    ],
    outputs: Object.fromEntries([...overall, ...perScan]) as Record<string, string>,
    preview: () => {
      const files = scans.map(({ keys, path, mask }) => [
        ...keys,
        ...[path, mask?.path].map((own) => own && relative(context.resolve('.'), own)),
      ]);
      return [listing('Pairing', { columns: [...keyColumns, 'scan', 'mask'], rows: files })];
    },
    cost: costOf(scans, choice),
    tasks: indexed.length > 0 ? { kind: 'rows', count: scans.length } : undefined,
    run: indexed.length > 0 ? runAll : runOne,
    report: async (stored) =>
      (await import('./report.js')).scansReport(stored, scans, choice, schemes),
  };
}
