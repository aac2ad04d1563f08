// The checks that every model of a study shares.
import { groupedBy } from '../../common/grouping.js';
import { counted, listSome } from '../../common/wording.js';
import {
  type NullLaw,
  nullHistogram,
  pHistogram,
  scatterPanel,
} from '../../report/charts/distributions.js';
import { heatMap, heightFor } from '../../report/charts/heat-map.js';
import { greys } from '../../report/colours.js';
import { type Block, figure, listing, note, type Part } from '../../report/content.js';
import { FULL_WIDTH, panels } from '../../report/drawing.js';
import { outlyingLimit } from '../../stats/checks/outlying.js';
import type { Design } from '../../stats/design/design.js';
import type { GlmStudy } from '../../stats/glm/study.js';
import type { Sample } from '../inputs/sample.js';
import type { DroppedRow } from '../outcome.js';
import { contrastListing } from '../outputs/study-tables.js';

export interface Checked {
  study: GlmStudy;
  sample: Sample;
  deviations: Float64Array;
  /** For observations without identifiers. */
  files?: string[];
  nulls: NullLaw[];
  /** Each contrast's uncorrected p-values. */
  p: [contrast: string, values: Float64Array][];
}

const MOST_COLUMNS = 40;
const MOST_PANELS = 12;
const MOST_NAMED = 10;

export function describeDropped(dropped: readonly DroppedRow[]): string[] {
  if (dropped.length === 0) return [];
  return [
    `${counted(dropped.length, 'row')} left out: ${listSome([...new Set(dropped.map(({ reason }) => reason))], 3)}.`,
  ];
}

export function droppedRows(dropped: readonly DroppedRow[]): Block {
  if (dropped.length === 0) return note('No row was left out.');
  const rows = groupedBy(dropped, ({ reason }) => reason).map((sameReason) => [
    sameReason[0].reason,
    sameReason.length,
    listSome(
      sameReason.map(({ id, line }) =>
        id === undefined ? `line ${line}` : `${id} (line ${line})`,
      ),
      30,
    ),
  ]);
  return listing('The rows that were left out. summary.json lists them all.', {
    columns: ['why', 'rows', 'which'],
    rows,
  });
}

function designBlocks({ columns, terms }: Design): Block[] {
  const shown = columns.slice(0, MOST_COLUMNS);
  const ranges = columns.map(({ values }) =>
    [Math.min, Math.max].map((pick) => values.reduce((first, second) => pick(first, second))),
  );
  const cells = shown.map(({ values }, at) => {
    const [least, most] = ranges[at];
    return values.map((value) => (least === most ? 0 : (most - value) / (most - least)));
  });
  const drawing = heatMap(
    {
      cells,
      colours: greys([0, 1], '', [50, 250]),
      x: { label: 'Observation', domain: [0.5, cells[0].length + 0.5] },
      y: { names: shown.map(({ name }) => name) },
    },
    { width: FULL_WIDTH, height: heightFor(shown.length) },
  );
  const coding = terms.flatMap(({ variables, columns: termColumns }) =>
    termColumns.map(({ index, levels }) => {
      const parts = variables.map(({ key, isFactor, levels: all }, at) => {
        if (!isFactor) return levels[at] ? `part ${levels[at]} of ${key}` : key;
        const reference = termColumns.some((other) => other.levels[at] === all![0])
          ? ''
          : ` (the reference is ${all![0]})`;
        return `1 where ${key} is ${levels[at]}${reference}`;
      });
      return [columns[index].name, parts.join(', times ') || '1 for all', ...ranges[index]];
    }),
  );
  return [
    figure(
      'design',
      `The design${columns.length > MOST_COLUMNS ? `'s first ${MOST_COLUMNS} columns` : ''}. Each column runs from its least value, in white, to its greatest.`,
      drawing,
    ),
    listing('How the design is coded.', {
      columns: ['column', 'holds', 'least', 'greatest'],
      rows: coding,
    }),
  ];
}

/** The names of the outlying observations, the furthest first, by row. */
function outlying({ sample, deviations, files }: Checked): Map<number, string> {
  const limit = outlyingLimit(deviations);
  const ids = sample.pick(sample.ids);
  const found = [...deviations.keys()]
    .filter((row) => deviations[row] > limit)
    .sort((first, second) => deviations[second] - deviations[first]);
  return new Map(
    found.map((row) => [row, ids[row] ?? `number ${row + 1}${files ? ` (${files[row]})` : ''}`]),
  );
}

export function describeChecks(checked: Checked): string[] {
  const names = [...outlying(checked).values()];
  return [
    ...describeDropped(checked.sample.dropped),
    ...(names.length > 0
      ? [
          `Far from the others, and worth a look: ${listSome(names)}. Nothing was left out for that.`,
        ]
      : []),
  ];
}

export function checksPart(checked: Checked): Part {
  const { study, sample, deviations, nulls } = checked;
  const far = outlying(checked);
  const ids = sample.pick(sample.ids);
  const named = new Map(
    [...far.keys()].slice(0, MOST_NAMED).map((row) => [row, ids[row] ?? String(row + 1)]),
  );
  const points = Array.from(deviations, (y, row) => ({
    x: row + 1,
    y,
    group: Number(far.has(row)),
    name: named.get(row),
  }));
  const p = checked.p.filter(([, { length }]) => length > 0).slice(0, MOST_PANELS);
  const blocks = [
    ...designBlocks(study.design),
    ...(study.contrasts.length > 0
      ? [{ ...contrastListing(study), caption: "The contrasts, in the design's columns." }]
      : []),
    droppedRows(sample.dropped),
    deviations.some(Number.isFinite) &&
      figure(
        'outlying',
        'How far each observation lies from what the design predicts: the root mean square of its standardised residuals. Outlying ones are named.',
        scatterPanel(
          { title: '', xLabel: 'Observation', yLabel: 'Deviation (SDs)', points },
          { width: FULL_WIDTH, height: 200 },
        ),
      ),
    nulls.length > 0 &&
      figure(
        'null',
        'The greatest score in each resample. What passes the threshold survives the correction.',
        panels(nulls.slice(0, MOST_PANELS), nullHistogram),
      ),
    p.length > 0 &&
      figure(
        'p-histogram',
        'Uncorrected p-values. With no effect they are level on average, though neighbours that move together make any one study uneven.',
        panels(p, ([name, values], size) => pHistogram(name, values, size)),
      ),
  ];
  return { title: 'Checks', blocks: blocks.filter((block) => block !== false) };
}
