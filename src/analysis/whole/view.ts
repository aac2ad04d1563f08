// Draws a stored map on slices, on a surface or along tracts, whichever the study has.
import { toWorld, voxelIndices } from '../../domain/grid.js';
import { readWritten } from '../../io/table.js';
import { colourBar } from '../../report/charts/plot.js';
import { signedColours } from '../../report/colours.js';
import { type Figure, figure, type Listing, listing } from '../../report/content.js';
import { stacked } from '../../report/drawing.js';
import type { Canvas } from '../reports/field-canvas.js';
import type { StoredResult } from '../reports/stored-result.js';
import { byProfile, nameOf, pagesOf, pointsOf, positionLabel } from '../reports/tracts/panels.js';
import { type Space } from '../spaces/space.js';
import type { NodeRow } from '../tract/rows.js';

export interface ShownMap {
  key: string;
  label: string;
  caption: string;
  /** An image of p-values is drawn as their logarithms. */
  isP?: boolean;
  /** Further maps: a band for curves, and the p-values that pick what is shown or marked. */
  band?: [lower: string, upper: string];
  where?: { p: string; alpha: number };
}

const MOST_ROWS = 50;

export class WholeView {
  private canvas?: Canvas;

  constructor(
    readonly stored: StoredResult,
    private readonly space?: Space,
  ) {}

  async table(key: string, caption: string): Promise<Listing> {
    const [columns, ...rows] = await readWritten(this.stored.path(key));
    const shown = rows
      .slice(0, MOST_ROWS)
      .map((cells) =>
        cells.map((cell, at) =>
          at > 0 && Number.isFinite(Number(cell || NaN)) ? Number(cell) : cell,
        ),
      );
    return listing(
      rows.length > MOST_ROWS ? `${caption} These are the first ${MOST_ROWS}.` : caption,
      { columns, rows: shown },
    );
  }

  map(shown: ShownMap): Promise<Figure[]> {
    return this.stored.has('local') ? this.curves(shown) : this.image(shown);
  }

  private async curves({ key, label, caption, band, where }: ShownMap): Promise<Figure[]> {
    const rows = await this.stored.records<NodeRow & Record<string, number>>('local');
    return pagesOf(key, caption, byProfile(rows), (profileRows) => ({
      title: nameOf(profileRows[0]),
      xLabel: positionLabel(profileRows),
      yLabel: label,
      showsZero: true,
      series: [
        {
          points: pointsOf(profileRows, (row) => ({
            y: row[key],
            ...(band && { lower: row[band[0]], upper: row[band[1]] }),
            isMarked: where && row[where.p] <= where.alpha,
          })),
        },
      ],
    }));
  }

  private async image({ key, label, caption, where, isP }: ShownMap): Promise<Figure[]> {
    const { stored, space } = this;
    const [mask, { data }, p] = await Promise.all([
      stored.volume('mask'),
      stored.volume(key),
      where && stored.volume(where.p),
    ]);
    const canvas = (this.canvas ??= await space!.canvas(stored, mask));
    const values = data.map((value, at) =>
      mask.data[at] && (!p || p.data[at] <= Math.fround(where!.alpha))
        ? isP
          ? -Math.log10(value)
          : value
        : NaN,
    );
    const peak = values.reduce(
      (best, value, at) => (Math.abs(value) > (Math.abs(values[best]) || 0) ? at : best),
      mask.data.findIndex(Boolean),
    );
    const colours = signedColours(0, Math.abs(values[peak]) || 1, label);
    return [
      figure(
        key,
        caption + canvas.description,
        stacked([
          canvas.full(values, colours, toWorld(mask, voxelIndices(mask, peak))),
          colourBar(colours),
        ]),
      ),
    ];
  }
}
