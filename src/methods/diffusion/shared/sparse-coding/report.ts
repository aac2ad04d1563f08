// The report of tsasm and eap. Of a cohort it draws the noisiest scan.
import type { StoredResult } from '../../../../analysis/reports/stored-result.js';
import { describeDropped } from '../../../../analysis/reports/study-checks.js';
import { WholeView } from '../../../../analysis/whole/view.js';
import { counted, listSome } from '../../../../common/wording.js';
import { toWorld, voxelCount, voxelIndices, voxelSizes } from '../../../../domain/grid.js';
import { forEachVolume, pickVoxels } from '../../../../io/nifti/read.js';
import { argmin, indicesWhere, range } from '../../../../math/vectors.js';
import { usualRange } from '../../../../report/brain/volume.js';
import { curvePanel } from '../../../../report/charts/curves.js';
import { type Path, planePanel } from '../../../../report/charts/plane.js';
import { colourBar } from '../../../../report/charts/plot.js';
import { greys } from '../../../../report/colours.js';
import { type Figure, figure, type StageReport } from '../../../../report/content.js';
import { FULL_WIDTH, panels, stacked, titled } from '../../../../report/drawing.js';
import { schemesOf } from '../cohort-study.js';
import { directionKey, ScanFigures, SIDES } from '../figures.js';
import type { SparseOptions } from './options.js';
import type { SparseScan } from './planned-scan.js';
import type { SparseHeadlines } from './scan-analysis.js';

const PENALTIES = {
  lasso: 'the lasso',
  refit: 'the lasso and a refit',
  scad: 'SCAD',
  mcp: 'MCP',
  capped: 'a capped L1 penalty',
};
const NEIGHBOURS = {
  patch: 'neighbours with like patches',
  voxel: 'neighbours with like values',
  regions: "neighbours in the voxel's region",
  plain: 'all neighbours',
};

async function beforeAndAfter(
  stored: StoredResult,
  figures: ScanFigures,
  { header, analysis }: SparseScan,
): Promise<Figure> {
  const sigma = await figures.map('sigma');
  const size = voxelCount(header.grid);
  const bValues = analysis.gradients?.bValues ?? [0];
  const place = bValues.indexOf(Math.max(...bValues));
  const within = (values: ArrayLike<number>): Float32Array =>
    sigma.data.map((noise, voxel) => (Number.isNaN(noise) ? NaN : values[voxel]));
  let before = sigma.data;
  await forEachVolume(header, (values, volume) => {
    if (volume === analysis.volumes[place])
      before = within(pickVoxels(header, values, Int32Array.from(range(size))));
  });
  const after = within(
    (await stored.volume(figures.keyOf(analysis.gradients ? 'dwi' : 'fitted'))).data.subarray(
      place * size,
    ),
  );
  const [low, high] = usualRange(before);
  const reach = 3 * usualRange(sigma.data)[1];
  const rows: [string, Float32Array, [number, number]][] = [
    ['As acquired', before, [Math.min(0, low), high]],
    ['Denoised', after, [Math.min(0, low), high]],
    ['What was taken out', before.map((value, voxel) => value - after[voxel]), [-reach, reach]],
  ];
  const drawn = rows.map(([title, data, span]) =>
    titled(title, figures.draw([{ volume: { ...sigma, data }, colours: greys(span) }], false)),
  );
  return figure(
    figures.nameOf('denoised'),
    `Volume ${analysis.volumes[place]}, counting from 0. Anatomy in the last row would be detail that was lost. ${SIDES}`,
    stacked(drawn, 4),
  );
}

async function peakFigures(stored: StoredResult, figures: ScanFigures): Promise<Figure[]> {
  const gfa = await figures.map('gfa');
  const peaks = await stored.volume(figures.keyOf('peaks'));
  const size = gfa.data.length;
  const side = Math.min(...voxelSizes(peaks));
  const inside = indicesWhere(size, (voxel) => gfa.data[voxel] > 0);
  const middle = voxelIndices(peaks, inside[inside.length >> 1] ?? 0)[2];
  const [corner, next] = [0, 1].map((slice) => toWorld(peaks, [0, 0, slice]));
  const across = range(3).toSpliced(
    argmin(next.map((mm, axis) => -Math.abs(mm - corner[axis]))),
    1,
  );
  const paths = ['#d00', '#090', '#00d'].map((colour): Path => ({ colour, points: [], width: 1 }));
  for (const voxel of inside.filter((candidate) => voxelIndices(peaks, candidate)[2] === middle)) {
    const centre = toWorld(peaks, voxelIndices(peaks, voxel));
    const vectors = range(peaks.data.length / size / 3).map((peak) =>
      range(3).map((axis) => peaks.data[(3 * peak + axis) * size + voxel]),
    );
    const reach = (side * Math.min(0.5, gfa.data[voxel] + 0.1)) / Math.hypot(...vectors[0]);
    for (const vector of vectors.filter((vector) => vector.some(Boolean)))
      paths[argmin(vector.map((part) => -Math.abs(part)))].points.push(
        ...[-1, 1, NaN].map(
          (end) =>
            across.map((axis) =>
              Number((centre[axis] + end * reach * vector[axis]).toFixed(2)),
            ) as [number, number],
        ),
      );
  }
  const [xLabel, yLabel] = across.map((axis) => `${'xyz'[axis]} (mm)`);
  const colours = greys([0, Math.abs(usualRange(gfa.data)[1])], 'GFA');
  return [
    figure(
      figures.nameOf('gfa'),
      `Generalised fractional anisotropy. ${SIDES}`,
      stacked([
        figures.draw([{ volume: gfa, colours, isSmooth: true }], true),
        colourBar(colours, 320),
      ]),
    ),
    figure(
      figures.nameOf('peaks'),
      `The peaks of slice ${middle}, longer where GFA is higher. Where it is low they are mostly noise.`,
      stacked(
        [
          planePanel({ title: '', xLabel, yLabel, paths }, { width: FULL_WIDTH, height: 800 }),
          directionKey(),
        ],
        6,
      ),
    ),
  ];
}

export async function sparseReport(
  stored: StoredResult,
  scans: readonly SparseScan[],
  options: SparseOptions,
): Promise<StageReport> {
  const { results, findings, rows } = stored.summary;
  const { smoothing, loss } = options;
  const all = scans.map(
    ({ label }) =>
      (label ? (results.scans as Record<string, unknown>)[label] : results) as SparseHeadlines,
  );
  const noisiest = argmin(all.map(({ sigma }) => -sigma));
  const scan = scans[noisiest];
  const figures = await ScanFigures.open(stored, scans[noisiest].label);
  const points = all[noisiest].tuning.map(({ bandwidth, criterion }) => ({
    x: bandwidth,
    y: criterion,
    isMarked: bandwidth === all[noisiest].bandwidth,
  }));
  const blocks =
    'peaks' in options
      ? await peakFigures(stored, figures)
      : [await beforeAndAfter(stored, figures, scan)];
  if (points.length > 0)
    blocks.push(
      figure(
        figures.nameOf('bandwidth'),
        'The choice of bandwidth.',
        panels(
          [
            {
              title: '',
              xLabel: 'Voxels',
              yLabel: options.criterion === 'cp' ? 'Cp' : 'GCV',
              series: [{ points }],
            },
          ],
          curvePanel,
        ),
      ),
    );
  const { basis } = scan.analysis.model;
  return {
    findings: [...findings, ...describeDropped(rows.dropped)],
    parts: [
      ...(stored.has('scans')
        ? [
            {
              title: 'All scans',
              blocks: [await new WholeView(stored).table('scans', 'Each scan.')],
            },
          ]
        : []),
      { title: scan.label ? `The noisiest scan: ${scan.label}` : 'The scan', blocks },
    ],
    methods: [
      `In ${counted(scans.length, 'scan')} (${listSome(schemesOf(scans), 3)}), we fitted ${basis ? `a spherical polar Fourier basis of radial order ${basis.radialOrder} and angular order ${basis.angularOrder}` : 'a linear model'} at each voxel by ${PENALTIES[options.sparsity ?? (basis ? 'refit' : 'scad')]}${loss === 'huber' ? ", with Huber's loss" : ''}.`,
      smoothing !== 'none' &&
        `Each coefficient was then smoothed by a local linear fit to ${NEIGHBOURS[smoothing]} (Wang 2021).`,
      'peaks' in options &&
        `Fibre directions were the maxima of the displacement density at ${options.radius} µm (Cheng et al. 2010).`,
    ]
      .filter(Boolean)
      .join(' '),
  };
}
