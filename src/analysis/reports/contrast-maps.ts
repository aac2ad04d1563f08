// One contrast of a field: its sentence, its figures, and its layer in the viewer.
import { groupedBy } from '../../common/grouping.js';
import { counted, joined, shortNumber } from '../../common/wording.js';
import type { Triple } from '../../domain/grid.js';
import { scatterPanel } from '../../report/charts/distributions.js';
import { colourBar } from '../../report/charts/plot.js';
import { CATEGORIES, signedColours } from '../../report/colours.js';
import { type Figure, figure } from '../../report/content.js';
import { legend, panels, stacked, titled } from '../../report/drawing.js';
import { packed, packedZ } from '../../report/viewer/pack.js';
import type { SceneLayer } from '../../report/viewer/scene.js';
import { type Correction, leadingCorrection } from '../../stats/corrections/settings.js';
import type { TestedCovariate } from '../../stats/design/tested-covariate.js';
import type { ErrorsChoice } from '../../stats/errors/procedure.js';
import type { Canvas } from './field-canvas.js';
import { CORRECTION_NAMES } from './inference-wording.js';
import type { StoredResult } from './stored-result.js';

/** A contrast's entry in summary.json. */
export interface Headlines {
  statistic: 't' | 'F';
  peak: { stat: number; position: Triple };
  corrections: Record<
    Correction,
    { threshold: number | null; significant: number; clusters: number }
  >;
  smoothing?: { radii: number[] };
  p_values: 'parametric' | 'resampled';
  errors?: ErrorsChoice;
}

export interface ShownContrast extends Headlines {
  name: string;
  alpha: number;
  /** What one location is called. */
  noun: string;
}

const placeOf = (position: readonly number[]): string =>
  `(${position.map((mm) => shortNumber(Number(mm.toFixed(1)), 4)).join(', ')}) mm`;

export function leadingOf({ corrections }: Headlines): Correction | undefined {
  return leadingCorrection(Object.keys(corrections) as Correction[]);
}

export function describeSurvivors({
  name,
  alpha,
  noun,
  statistic,
  peak,
  corrections,
}: ShownContrast): string {
  const all = Object.entries(corrections).map(([key, correction]) => ({
    ...correction,
    rule: CORRECTION_NAMES[key as Correction],
  }));
  const found = all.map(({ significant, clusters, rule }) =>
    significant > 0
      ? `${counted(significant, noun)} in ${counted(clusters, 'cluster')} ${significant > 1 ? 'survive' : 'survives'} ${rule}`
      : `nothing survives ${rule}`,
  );
  const outcome = all.some(({ significant }) => significant > 0)
    ? `at ${alpha}, ${found.join('; ')}`
    : all.length > 0
      ? `at ${alpha}, nothing survives ${joined(
          all.map(({ rule }) => rule),
          'or',
        )}`
      : 'no correction was asked for';
  const sign = statistic === 't' ? `, a ${peak.stat < 0 ? 'negative' : 'positive'} effect,` : '';
  return `${name}: ${outcome}. The peak${sign} is ${statistic} = ${shortNumber(peak.stat)} at ${placeOf(peak.position)}.`;
}

/** The least and greatest size, and the signs that occur. */
function spanOf(values: Float32Array): { least: number; most: number; signs: number[] } {
  let least = Infinity;
  let most = 0;
  let lowest = 0;
  let highest = 0;
  for (const value of values) {
    if (!Number.isFinite(value) || value === 0) continue;
    least = Math.min(least, Math.abs(value));
    most = Math.max(most, Math.abs(value));
    lowest = Math.min(lowest, value);
    highest = Math.max(highest, value);
  }
  const signs = [Math.sign(lowest), Math.sign(highest)].filter(Boolean);
  return most > 0
    ? { least, most: Math.max(most, least + 0.5), signs }
    : { least: 1, most: 2, signs: [1] };
}

const valuesOf = async (stored: StoredResult, key: string): Promise<Float32Array> =>
  (await stored.volume(key)).data;

export async function contrastMap(
  contrast: ShownContrast,
  stored: StoredResult,
  canvas: Canvas,
): Promise<{ map: Figure; layer: SceneLayer }> {
  const { name, alpha, noun, peak, corrections, statistic } = contrast;
  const leading = leadingOf(contrast);
  const isFound = leading !== undefined && corrections[leading].significant > 0;
  const [whole, p] = await Promise.all([
    valuesOf(stored, `${name}.z`),
    isFound ? valuesOf(stored, `${name}.p_${leading.replace('-', '_')}`) : undefined,
  ]);
  // An F has no sign: its z is negative only where p is large.
  const z = statistic === 'F' ? whole.map((value) => Math.max(0, value)) : whole;
  const survives =
    p && new Uint8Array(p.length).map((_, at) => Number(p[at] <= Math.fround(alpha)));
  const shown = survives ? z.map((value, at) => (survives[at] ? value : NaN)) : z;
  const { least, most, signs } = spanOf(shown);
  const colours = signedColours(
    isFound ? least : 0,
    most,
    isFound ? 'z' : 'z, not thresholded',
    signs,
  );
  const rule = leading && `${CORRECTION_NAMES[leading]} at ${alpha}`;
  const what = isFound
    ? `z in the ${counted(corrections[leading].significant, noun)} that survive ${rule}.`
    : `${rule ? `Nothing survives ${rule}` : 'No correction was made'}, so this is the whole map of z, which shows no finding.`;
  return {
    map: figure(
      `${name}_map`,
      `${name}: ${what}${canvas.description}`,
      stacked([canvas.full(shown, colours, peak.position), colourBar(colours)]),
    ),
    layer: {
      name,
      z: packedZ(z),
      survives: survives && packed(survives),
      least,
      most,
      peak: peak.position,
      rule: isFound ? rule! : 'Nothing survives correction',
    },
  };
}

export async function scaleComparison(
  { name, statistic, smoothing, peak }: ShownContrast,
  stored: StoredResult,
  canvas: Canvas,
): Promise<Figure[]> {
  if (!smoothing || !stored.has(`${name}.stat_scale0`)) return [];
  const maps = await Promise.all(
    ['stat_scale0', 'stat'].map((key) => valuesOf(stored, `${name}.${key}`)),
  );
  const { most } = spanOf(maps[0]);
  const colours = signedColours(
    0,
    most,
    `${statistic}, not thresholded`,
    statistic === 't' ? [-1, 1] : [1],
  );
  const titles = ['Scale 0: no smoothing', `Scale ${smoothing.radii.length}: adaptive smoothing`];
  const rows = maps.map((map, at) => titled(titles[at], canvas.brief(map, colours, peak.position)));
  return [
    figure(
      `${name}_scales`,
      `${name}: the statistic before and after adaptive smoothing, on the colour scale of the first. What is greater takes its last colour.`,
      stacked([...rows, colourBar(colours)], 4),
    ),
  ];
}

export async function peakData(
  { name }: ShownContrast,
  stored: StoredResult,
  covariate: TestedCovariate,
): Promise<Figure> {
  const rows = await stored.records<Record<'peak' | 'x' | 'y' | 'z' | 'adjusted', number>>(
    `${name}.peaks`,
  );
  const { values, levels, by, others } = covariate;
  const drawing = panels(
    groupedBy(rows, ({ peak }) => peak),
    (peakRows, size) => {
      const points = peakRows.map(({ adjusted }, row) => ({
        x: values[row],
        y: adjusted,
        group: by?.values[row] ?? 0,
      }));
      const { x, y, z } = peakRows[0];
      const yLabel = others.length > 0 ? 'Adjusted value' : 'Image value';
      return scatterPanel(
        {
          title: placeOf([x, y, z]),
          xLabel: covariate.name,
          yLabel,
          points,
          levels,
          showsTrend: true,
        },
        size,
      );
    },
  );
  const key = by
    ? [
        legend(
          by.levels!.map((level, at) => [
            `${by.name}: ${level}`,
            CATEGORIES[at % CATEGORIES.length],
          ]),
        ),
      ]
    : [];
  const adjusted = others.length > 0 ? ', adjusted for the other covariates' : '';
  return figure(
    `${name}_peaks`,
    `${name}: the data at the top peaks${adjusted}, with ${levels ? 'means' : 'least-squares lines'}. Peaks are chosen for being extreme, so they overstate the effect.`,
    stacked([drawing, ...key]),
  );
}
