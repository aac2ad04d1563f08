// The figures of one fitted scan.
import type { StoredResult } from '../../../analysis/reports/stored-result.js';
import { shortNumber } from '../../../common/wording.js';
import { MISFIT_TESTS } from '../../../compute/signal/misfit.js';
import type { Frame } from '../../../domain/gradients.js';
import { axisCodes, voxelCount } from '../../../domain/grid.js';
import { range } from '../../../math/vectors.js';
import { type Layer, onBlack, Slicer } from '../../../report/brain/slices.js';
import { AXES, boxOf, upright, usualRange, type Volume } from '../../../report/brain/volume.js';
import { heatMap } from '../../../report/charts/heat-map.js';
import { colourBar, schemeColours } from '../../../report/charts/plot.js';
import { type ColourScale, greys, signedColours } from '../../../report/colours.js';
import { type Figure, figure } from '../../../report/content.js';
import { type Drawing, FULL_WIDTH, legend, stacked, titled } from '../../../report/drawing.js';
import { keyOf } from './cohort-study.js';
import type { ScanHeadlines } from './headlines.js';
import type { OutlierCount } from './model/diagnostics/outliers.js';

const SLICES = 6;
export const SIDES = "The subject's left is on the left.";
const LABELS: Record<string, string> = {
  fa: 'FA',
  md: 'MD (mm²/s)',
  adc: 'ADC (mm²/s)',
  fraction: 'Share of the signal',
  sigma: 'Noise SD',
  t1: 'T1 (in the unit of the times)',
  t2: 'T2 (in the unit of the times)',
};

export const directionKey = (): Drawing =>
  legend([
    ['Left–right', '#f00'],
    ['Front–back', '#0c0'],
    ['Up–down', '#00f'],
  ]);

export class ScanFigures {
  readonly slicer: Slicer;

  private constructor(
    private readonly stored: StoredResult,
    private readonly label: string,
    private readonly mask: Volume,
  ) {
    this.slicer = new Slicer(mask, boxOf(mask, Boolean));
  }

  /** @param label The stem of the scan's keys; empty for a single scan. */
  static async open(stored: StoredResult, label: string): Promise<ScanFigures> {
    return new ScanFigures(
      stored,
      label,
      upright(await stored.volume(label ? `${label}.mask` : 'mask')),
    );
  }

  has(key: string): boolean {
    return this.stored.has(this.keyOf(key));
  }

  async colourFa(frame: Frame): Promise<Layer[]> {
    const [fa, v1] = await Promise.all([this.map('fa'), this.stored.volume(this.keyOf('v1'))]);
    const size = voxelCount(fa);
    const codes = [...axisCodes(v1)];
    const colours = greys([0, 0.7]);
    return AXES.map((channel) => {
      const part =
        frame === 'world'
          ? channel
          : codes.findIndex((code) => ['RL', 'AP', 'SI'][channel].includes(code));
      const data = fa.data.map((value, voxel) => value * Math.abs(v1.data[part * size + voxel]));
      return { volume: { ...fa, data }, colours, channel, isSmooth: true };
    });
  }

  /** @param keys Of the maps that have one value a voxel. */
  async maps(keys: readonly string[], frame: Frame): Promise<Figure[]> {
    const figures: Figure[] = [];
    for (const key of keys) {
      const volume = await this.map(key);
      const [kind, compartment] = key.split('_');
      const name = LABELS[kind] + (compartment ? `, compartment ${compartment}` : '');
      const colours = greys(
        [0, kind === 'fa' || kind === 'fraction' ? 1 : Math.abs(usualRange(volume.data)[1])],
        name,
      );
      const drawing = this.draw([{ volume, colours, isSmooth: true }], key === 'fa');
      figures.push(
        figure(this.nameOf(key), `${name}. ${SIDES}`, stacked([drawing, colourBar(colours, 320)])),
      );
      if (key !== 'fa') continue;
      const caption = `Colour FA: the main direction of diffusion, brightest at an FA of 0.7. The corpus callosum should be red, and the internal capsule blue. ${SIDES}`;
      figures.push(
        figure(
          this.nameOf('colour-fa'),
          caption,
          stacked([this.draw(await this.colourFa(frame), true), directionKey()], 6),
        ),
      );
    }
    return figures;
  }

  async outliers(volumes: number): Promise<Figure[]> {
    const counts = await this.stored.records<OutlierCount & { percent: number }>(
      this.keyOf('outliers'),
    );
    if (counts.length === 0) return [];
    const cells = range(this.mask.shape[2]).map(() => new Float64Array(volumes).fill(NaN));
    for (const { slice, volume, percent } of counts) cells[slice][volume] = percent;
    const most = counts.reduce((all, { percent }) => Math.max(all, percent), 10);
    const drawing = heatMap(
      {
        cells,
        colours: schemeColours('viridis', [0, most], "Outlying voxels (% of the slice's)"),
        x: { label: 'Volume, from 0' },
        y: { label: 'Slice, from 0' },
      },
      { width: FULL_WIDTH, height: 320 },
    );
    return [
      figure(
        this.nameOf('outliers'),
        'Outliers by slice and volume. A bright cell is a slice that dropped out, and a bright column a volume that moved. Grey was not fitted.',
        drawing,
      ),
    ];
  }

  async misfit(tests: ScanHeadlines['misfit'], alpha: number): Promise<Figure[]> {
    if (!tests) return [];
    const anatomy = await this.map(['fa', 's0', 'sigma'].find((key) => this.has(key))!);
    const background = {
      volume: anatomy,
      colours: greys([0, Math.abs(usualRange(anatomy.data)[1])], '', [30, 200]),
      isSmooth: true,
    };
    const least = -Math.log10(alpha);
    const colours: ColourScale = signedColours(least, least + 2, '−log₁₀ p, uncorrected', [1]);
    const rows: Drawing[] = [];
    for (const test of MISFIT_TESTS.filter((name) => name in tests)) {
      const p = await this.map(`${test}.p`);
      const volume = {
        ...p,
        data: p.data.map((pValue) => (pValue <= Math.fround(alpha) ? -Math.log10(pValue) : NaN)),
      };
      const title = `${test.toUpperCase()}: ${shortNumber(tests[test].uncorrected)} voxels, and ${shortNumber(tests[test].fwe)} after family-wise correction`;
      rows.push(titled(title, this.draw([background, { volume, colours }], false)));
    }
    const caption = `Where the model misfits, at an uncorrected ${alpha}. Chance alone marks that share of voxels, so look for patches. ${SIDES}`;
    return [figure(this.nameOf('misfit'), caption, stacked([...rows, colourBar(colours)], 4))];
  }

  keyOf(key: string): string {
    return keyOf({ label: this.label }, key);
  }

  nameOf(name: string): string {
    return this.label ? `${this.label}_${name}` : name;
  }

  async map(key: string): Promise<Volume & { data: Float32Array }> {
    const { data } = await this.stored.volume(this.keyOf(key));
    return {
      ...this.mask,
      data: data.map((value, voxel) => (this.mask.data[voxel] ? value : NaN)),
    };
  }

  /** The cuts are along the scan's own axes, so they have no coordinates in the scanner. */
  draw(layers: readonly Layer[], isLarge: boolean): Drawing {
    const { slicer } = this;
    const [planes, stack] = [slicer.central(), slicer.stack(SLICES)].map((cuts) =>
      cuts.map((cut) => ({ ...cut, caption: '' })),
    );
    const rows = isLarge && planes.length > 1 ? [planes, stack] : [stack];
    return onBlack(stacked(rows.map((cuts) => slicer.row(cuts, layers))));
  }
}
