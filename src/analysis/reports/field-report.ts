// The report of any model of images or surfaces.
import { counted } from '../../common/wording.js';
import { indicesWhere, pickFrom } from '../../math/vectors.js';
import type { NullLaw } from '../../report/charts/distributions.js';
import { listing, note, type Part, type StageReport, type Viewer } from '../../report/content.js';
import type { Scene } from '../../report/viewer/scene.js';
import type { InferenceSettings } from '../../stats/corrections/settings.js';
import { testedCovariate } from '../../stats/design/tested-covariate.js';
import type { GlmStudy } from '../../stats/glm/study.js';
import type { FieldPlan } from '../field/method.js';
import type { Sample } from '../inputs/sample.js';
import { describeProcedures } from '../outputs/headlines.js';
import { type Space } from '../spaces/space.js';
import { WholeView } from '../whole/view.js';
import {
  contrastMap,
  describeSurvivors,
  type Headlines,
  leadingOf,
  peakData,
  scaleComparison,
  type ShownContrast,
} from './contrast-maps.js';
import { describeFieldMethod } from './field-methods.js';
import { describeContrasts, modelName, sampleSize, SCORE_NAMES } from './inference-wording.js';
import type { StoredResult } from './stored-result.js';
import { type Checked, checksPart, describeChecks } from './study-checks.js';

export interface ReportedField {
  study: GlmStudy;
  sample: Sample;
  planned: FieldPlan;
  options: InferenceSettings & { formula?: string; design?: string; smooth?: number };
  /** Each observation's image. */
  files: string[];
  space: Space;
}

const MOST_DRAWN = 8;
const MOST_CLUSTERS = 50;

type Cluster = Record<'x' | 'y' | 'z' | 'peak_stat' | 'peak_z' | 'p_corrected', number> & {
  correction: string;
};

async function viewerOf(
  contrasts: readonly ShownContrast[],
  scene: Scene,
  { cluster }: Space,
  stored: StoredResult,
): Promise<Viewer> {
  const rows: (Cluster & Record<'layer' | 'count' | 'extent', number>)[] = [];
  for (const [layer, contrast] of contrasts.entries()) {
    const all = await stored.records<Cluster & Record<string, number>>(`${contrast.name}.clusters`);
    const leading = all.filter(({ correction }) => correction === leadingOf(contrast));
    rows.push(
      ...leading
        .slice(0, MOST_CLUSTERS)
        .map((row) => ({ ...row, layer, count: row[cluster.count], extent: row[cluster.extent] })),
    );
  }
  const peaks = listing(
    `The clusters that survive, largest first, up to ${MOST_CLUSTERS} a contrast. Click one to go to its peak.`,
    {
      columns: [
        'contrast',
        cluster.count,
        cluster.unit,
        'x',
        'y',
        'z (mm)',
        'peak statistic',
        'peak z score',
        'corrected p',
      ],
      rows: rows.map((row) => [
        contrasts[row.layer].name,
        row.count,
        row.extent,
        row.x,
        row.y,
        row.z,
        row.peak_stat,
        row.peak_z,
        row.p_corrected,
      ]),
    },
  );
  return {
    kind: 'viewer',
    scene,
    peaks,
    targets: rows.map(({ layer, x, y, z }) => ({ layer, position: [x, y, z] })),
  };
}

async function nullsOf(
  { name, corrections }: ShownContrast,
  stored: StoredResult,
): Promise<NullLaw[]> {
  const rows = await stored.records<Record<string, number>>(`${name}.null`);
  return Object.entries(corrections).flatMap(([key, { threshold }]) =>
    key === 'fdr'
      ? []
      : {
          title: `${name}, ${key}`,
          label: `Greatest ${SCORE_NAMES[key]}`,
          maxima: Float64Array.from(rows, (row) => row[key]),
          threshold: threshold ?? Infinity,
        },
  );
}

export async function fieldReport(
  stored: StoredResult,
  { study, sample, planned, options, files, space }: ReportedField,
): Promise<StageReport> {
  const results = stored.summary.results as {
    locations: { analysed: number };
    contrasts: Record<string, Headlines>;
  };
  const { noun } = space;
  const all = study.contrasts.map(({ name }): ShownContrast => ({
    ...results.contrasts[name],
    name,
    noun,
    alpha: options.alpha,
  }));
  const isFound = ({ corrections }: Headlines): number =>
    Number(Object.values(corrections).some((correction) => correction.significant > 0));
  const chosen = all
    .toSorted((first, second) => isFound(second) - isFound(first))
    .slice(0, MOST_DRAWN);
  const drawn = all.filter((candidate) => chosen.includes(candidate));

  const mask = await stored.volume('mask');
  const inside = indicesWhere(mask.data.length, (at) => mask.data[at] !== 0);
  const canvas = await space.canvas(stored, mask);
  const deviations = Float64Array.from(
    await stored.records<{ deviation: number }>('deviations'),
    (row) => row.deviation,
  );
  const checked: Checked = { study, sample, deviations, files, nulls: [], p: [] };
  const parts: Part[] = [];
  const scene: Scene = { ...canvas.scene(), layers: [] };
  for (const contrast of drawn) {
    const { name } = contrast;
    const [{ map, layer }, p] = await Promise.all([
      contrastMap(contrast, stored, canvas),
      stored.volume(`${name}.p`),
    ]);
    const covariate = testedCovariate(
      study.design,
      study.contrasts[all.indexOf(contrast)],
      sample.table,
    );
    parts.push({
      title: name,
      blocks: [
        map,
        ...(await scaleComparison(contrast, stored, canvas)),
        await peakData(contrast, stored, covariate),
      ],
    });
    scene.layers.push(layer);
    checked.nulls.push(...(await nullsOf(contrast, stored)));
    checked.p.push([name, pickFrom(p.data, inside)]);
  }
  for (const [key, caption] of planned.checks ?? []) {
    if (!stored.has(key)) continue;
    const shown = {
      key,
      label: '−log₁₀ p',
      isP: true,
      where: { p: key, alpha: options.alpha },
      caption: `${caption} Uncorrected, at ${options.alpha}.`,
    };
    parts.push({
      title: caption.slice(0, -1),
      blocks: await new WholeView(stored, space).map(shown),
    });
  }
  if (drawn.length < all.length)
    parts[0].blocks.unshift(
      note(`Of ${all.length} contrasts, ${MOST_DRAWN} are drawn: those with findings first.`),
    );

  const taken = all.map(({ name, errors, p_values: pValues }) => ({ name, errors, pValues }));
  const scope = `${sampleSize(sample, 'image')} at ${counted(results.locations.analysed, noun)}, with ${modelName(options)}`;
  return {
    findings: [
      `Tested: ${scope}.`,
      ...all.map(describeSurvivors),
      ...describeProcedures(taken),
      ...describeChecks(checked),
    ],
    parts: [
      ...parts,
      { title: 'Viewer and clusters', blocks: [await viewerOf(drawn, scene, space, stored)] },
      checksPart(checked),
    ],
    methods: `We analysed ${scope}. ${describeContrasts(study)} ${describeFieldMethod(planned, options, space.hasConnectivity, taken)}`,
  };
}
