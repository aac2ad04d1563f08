import type { StoredResult } from '../../../analysis/reports/stored-result.js';
import { describeDropped, droppedRows } from '../../../analysis/reports/study-checks.js';
import { groupProfiles } from '../../../analysis/reports/tracts/profiles.js';
import { pagedParts } from '../../../analysis/reports/tracts/tract-report.js';
import { groupedBy } from '../../../common/grouping.js';
import { counted, joined } from '../../../common/wording.js';
import type { Tract } from '../../../domain/tract.js';
import { fileSize } from '../../../io/files.js';
import { readWritten } from '../../../io/table.js';
import { mean, range } from '../../../math/vectors.js';
import { listing, note, type Part, type StageReport } from '../../../report/content.js';
import type { ProfileStudy } from './run.js';

const LARGEST_DRAWN = 32 * 2 ** 20;
const WEIGHTS = {
  gaussian: "a mean with Gaussian weights about the bundle's core",
  'inverse-distance': "a mean weighted by the inverse distance from the bundle's core",
  equal: 'their mean',
  median: 'their median',
};

async function profileParts(
  stored: StoredResult,
  { keyColumns, metrics, options, scans }: ProfileStudy,
): Promise<Part[]> {
  if ((await fileSize(stored.path('profiles'))) > LARGEST_DRAWN)
    return [
      {
        title: 'Profiles',
        blocks: [note('The table is too large to draw here. The report of a model draws it.')],
      },
    ];
  const [, ...rows] = await readWritten(stored.path('profiles'));
  const { length: first } = keyColumns;
  const tracts = groupedBy(rows, (cells) => cells[first]).map((tractRows): Tract => {
    const column = (at: number): Float64Array[] =>
      range(scans.length).map((scan) =>
        new Float64Array(options.nodes).map((_, node) =>
          Number(tractRows[scan * options.nodes + node]?.[first + at]),
        ),
      );
    const positions = column(2).slice(0, tractRows.length / options.nodes);
    return {
      name: tractRows[0][first],
      nodes: positions[0].map((_, node) => node + 1),
      positions: positions[0].map((_, node) => mean(positions.map((scan) => scan[node]))),
      metrics: new Map(metrics.map((metric, at) => [metric, column(3 + at)])),
    };
  });
  return pagedParts(
    'Profiles',
    groupProfiles(
      tracts,
      { name: '', values: new Float64Array(scans.length), levels: ['All'] },
      'Position (mm)',
    ),
  );
}

export async function profileReport(
  stored: StoredResult,
  study: ProfileStudy,
): Promise<StageReport> {
  const { findings, rows } = stored.summary;
  const { options, metrics, tracts, scans } = study;
  const [columns, ...bundles] = await readWritten(stored.path('bundles'));
  const cleaned = options.clean
    ? ` Streamlines over ${options.clean} SDs from the core, or above the mean length, were left out.`
    : '';
  return {
    findings: [...findings, ...describeDropped(rows.dropped)],
    parts: [
      ...(await profileParts(stored, study)),
      {
        title: 'Checks',
        blocks: [
          listing('Each bundle. Lengths are in mm.', { columns, rows: bundles }),
          droppedRows(rows.dropped),
        ],
      },
    ],
    methods: `We sampled ${joined(metrics)} along ${counted(tracts.length, 'bundle')} in ${counted(scans.length, 'scan')}, following Yeatman et al. (2012).${cleaned} Streamlines were turned to run the same way and resampled to ${options.nodes} equally spaced nodes. At each node their values were combined by ${WEIGHTS[options.weights]}.`,
  };
}
