// The report of tensor and rician.
import type { StoredResult } from '../../../analysis/reports/stored-result.js';
import { describeDropped, droppedRows } from '../../../analysis/reports/study-checks.js';
import { counted, joined, listSome } from '../../../common/wording.js';
import { describeShells } from '../../../domain/gradients.js';
import { readWritten } from '../../../io/table.js';
import { onBlack } from '../../../report/brain/slices.js';
import { gradientScheme } from '../../../report/charts/gradient-scheme.js';
import {
  type Block,
  figure,
  listing,
  type Part,
  type StageReport,
} from '../../../report/content.js';
import { beside, type Drawing, inGroups, stacked } from '../../../report/drawing.js';
import { directionKey, ScanFigures } from './figures.js';
import type { ScanHeadlines } from './headlines.js';
import type { PlannedScan } from './planned-scan.js';
import type { ModelChoice } from './scan-analysis.js';

const MOST_THUMBNAILS = 24;
const COLUMNS = 6;

const METHODS: Record<string, string> = {
  iwls: 'iteratively reweighted least squares on the logarithm of the signal (Veraart et al. 2013)',
  ols: 'ordinary least squares on the logarithm of the signal',
  wls: 'weighted least squares on the logarithm of the signal',
  nlls: 'nonlinear least squares',
  'shifted-normal': 'maximum likelihood with shifted normal noise (Li 2009)',
  rician: 'maximum likelihood with Rician noise (Li 2009)',
};
const LINKS = {
  tensor: 'the diffusion tensor',
  adc: 'the apparent diffusion coefficient',
  t1: 'T1, from inversion recovery,',
  t2: 'T2',
  linear: 'a linear model of the signal',
  background: 'the noise level',
};

async function scanBlocks(
  stored: StoredResult,
  { label, analysis, header }: PlannedScan,
  headlines: ScanHeadlines,
  choice: ModelChoice,
): Promise<Block[]> {
  const figures = await ScanFigures.open(stored, label);
  const { gradients, shells, volumes } = analysis;
  const scheme =
    gradients &&
    figure(
      'gradients',
      `The gradient scheme: ${describeShells(shells!)}. Opposite directions are one, and the rings are 30° apart.`,
      gradientScheme(gradients, shells!, volumes),
    );
  return [
    ...(await figures.maps(
      Object.keys(headlines.medians)
        .filter((key) => key !== 's0')
        .sort((first, second) => Number(first === 'sigma') - Number(second === 'sigma')),
      choice.frame ?? 'world',
    )),
    ...(scheme ? [scheme] : []),
    ...(await figures.outliers(header.volumes)),
    ...(await figures.misfit(headlines.misfit, choice.alpha)),
  ];
}

async function contactSheet(
  stored: StoredResult,
  scans: readonly PlannedScan[],
  { frame = 'world' }: ModelChoice,
): Promise<Block[]> {
  const tiles: Drawing[] = [];
  for (const { label } of scans.slice(0, MOST_THUMBNAILS)) {
    const figures = await ScanFigures.open(stored, label);
    if (!figures.has('v1')) return [];
    const cuts = figures.slicer.stack(1).map((cut) => ({ ...cut, caption: label }));
    tiles.push(figures.slicer.row(cuts, await figures.colourFa(frame), COLUMNS));
  }
  const which =
    scans.length > MOST_THUMBNAILS
      ? `the ${MOST_THUMBNAILS} most troubled scans`
      : 'each scan, the most troubled first';
  const sheet = onBlack(stacked(inGroups(tiles, COLUMNS).map((row) => beside(row))));
  return [
    figure(
      'scans',
      `Colour FA in the middle slice of ${which}.`,
      stacked([sheet, directionKey()], 6),
    ),
  ];
}

function describeMethod(
  scans: readonly PlannedScan[],
  choice: ModelChoice,
  schemes: readonly string[],
): string {
  const { link, method, compartments, diagnostics, resamples, excludeVolumes } = choice;
  const excluded = [excludeVolumes ?? []].flat().map(String);
  return [
    `In ${counted(scans.length, 'scan')} (${listSome(schemes, 3)}), we fitted ${LINKS[link]}${compartments > 1 ? ` with ${compartments} compartments` : ''} at each voxel${link === 'background' ? '' : ` by ${METHODS[method]}`}.`,
    choice.positiveDefinite && 'Diffusivities and rates were kept positive.',
    excluded.length > 0 &&
      `We left out ${excluded.length > 1 ? 'volumes' : 'volume'} ${joined(excluded)}, counting from 0.`,
    diagnostics.includes('outliers') &&
      'Outliers were found from standardised residuals, and counted by slice and volume (Li 2009).',
    diagnostics.includes('goodness-of-fit') &&
      `Goodness of fit was tested by conditional Kolmogorov and Cramér-von Mises tests (Li 2009; Escanciano 2006), with ${counted(resamples, 'resample')}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** The share of outliers in the worst slice, and of voxels with any fault. */
function troubleOf({ worst_slice: worst, flagged, voxels }: ScanHeadlines): number {
  return (
    (worst ? worst.outliers / worst.voxels : 0) +
    Object.values(flagged).reduce((sum, count) => sum + count, 0) / voxels
  );
}

export async function scansReport(
  stored: StoredResult,
  scans: readonly PlannedScan[],
  choice: ModelChoice,
  schemes: readonly string[],
): Promise<StageReport> {
  const { results, findings, rows } = stored.summary;
  const headlinesOf = ({ label }: PlannedScan): ScanHeadlines =>
    (label ? (results.scans as Record<string, unknown>)[label] : results) as ScanHeadlines;
  const ranked = scans.toSorted(
    (first, second) => troubleOf(headlinesOf(second)) - troubleOf(headlinesOf(first)),
  );
  const [worst] = ranked;
  const parts: Part[] = [
    {
      title: worst.label ? `The most troubled scan: ${worst.label}` : 'The scan',
      blocks: await scanBlocks(stored, worst, headlinesOf(worst), choice),
    },
  ];
  if (stored.has('scans')) {
    const [columns, ...table] = await readWritten(stored.path('scans'));
    const named = columns.indexOf('file');
    const typed = table.map((cells) => cells.map((cell, at) => (at > named ? Number(cell) : cell)));
    const caption =
      'Each scan. The most troubled has the greatest share of flagged voxels, and of outliers in one slice.';
    parts.unshift({
      title: 'All scans',
      blocks: [
        ...(await contactSheet(stored, ranked, choice)),
        listing(caption, { columns, rows: typed }),
        droppedRows(rows.dropped),
      ],
    });
  }
  return {
    findings: [...findings, ...describeDropped(rows.dropped)],
    parts,
    methods: describeMethod(scans, choice, schemes),
  };
}
