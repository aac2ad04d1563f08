// The confidence-region stage beside Choi and Reimherr's (2018) tables.
import { existsSync } from 'node:fs';
import { CpuDevice } from '../../../src/compute/cpu/cpu-device.js';
import { confidenceRegion, type RegionTables } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { addScaled, evenPositions, quantile, range } from '../../../src/math/vectors.js';
import {
  type Curve,
  prepareCurve,
} from '../../../src/methods/tracts/confidence-region/model/curve.js';
import { estimateCurves } from '../../../src/methods/tracts/confidence-region/model/estimate-curves.js';
import {
  degrasBand,
  ellipsoidBand,
} from '../../../src/methods/tracts/confidence-region/model/region-bands.js';
import { testCurve } from '../../../src/methods/tracts/confidence-region/model/region.js';
import type { RegionSettings } from '../../../src/methods/tracts/confidence-region/model/settings.js';
import { parseContrast } from '../../../src/stats/design/contrasts.js';
import { designFromMatrix } from '../../../src/stats/design/design.js';
import type { Band } from '../../../src/stats/resampling/curves/bands.js';
import { normalDraws } from '../../../src/stats/resampling/curves/multipliers.js';
import { markdownTable } from '../../markdown.js';
import { standardError } from '../../rates.js';
import { MS_PROFILES } from '../../refund.js';
import { inScratch } from '../../scratch.js';
import { maternCurves, type Roughness } from '../../simulator/tracts/matern.js';

/** The paper's columns, as options. */
const METHODS = {
  'l2-norm': { region: 'l2-norm' },
  mahalanobis: { region: 'mahalanobis' },
  'mahalanobis, 3': { region: 'mahalanobis', components: 3 },
  ellipsoid: { region: 'ellipsoid' },
  rectangle: { region: 'rectangle' },
  'rectangle, t': { region: 'rectangle', calibration: 't' },
  'degras band': { band: 'degras' },
  'ellipsoid band': { band: 'ellipsoid' },
} satisfies Record<string, Partial<RegionSettings>>;
type Method = keyof typeof METHODS;

const TABLE_5: [Method, number][] = [
  ['l2-norm', 6.6e-14],
  ['mahalanobis', 2.6e-10],
  ['mahalanobis, 3', 2.1e-13],
  ['ellipsoid', 2.3e-14],
  ['rectangle', 2.5e-13],
  ['rectangle, t', 2.1e-11],
];

export async function regionsOnMs(): Promise<string> {
  if (!existsSync(MS_PROFILES)) return "Skipped: it needs the refund package's DTI data.";
  const rows: string[][] = [];
  for (const [method, published] of TABLE_5) {
    const { results } = await inScratch((output) =>
      confidenceRegion({
        profiles: MS_PROFILES,
        tracts: 'cca',
        where: 'visit == 1',
        formula: '~ case',
        completeProfiles: true,
        ...METHODS[method],
        output,
      }),
    );
    const [{ p, components }] = results.global as RegionTables['global'];
    rows.push([method, String(components), published.toExponential(1), p.toExponential(2)]);
  }
  return markdownTable(['Region', 'Components', 'Published p', 'Ours'], rows);
}

const POSITIONS = evenPositions(100);
const PAPER: RegionSettings = {
  region: 'ellipsoid',
  band: 'none',
  calibration: 'normal',
  smoothing: 'none',
  varianceShare: 0.999,
  variancePower: 1,
  alpha: 0.05,
};
const BAND_DRAWS = 2000;

/** Sample means about `mean`, which is also their null curve. */
function* meanCurves(
  [subjects, roughness]: [number, Roughness],
  mean: Float64Array,
  replicates: number,
): Generator<Curve> {
  const draw = maternCurves(roughness, POSITIONS);
  const random = new Random(1, subjects);
  const design = designFromMatrix(range(subjects).map(() => [1]));
  const study = { design, contrasts: [parseContrast(design, 'mean', [1], () => {})] };
  const choices = {
    nullValue: [...mean],
    completeProfiles: false,
    minObservations: 0,
    errors: 'exchangeable' as const,
  };
  for (let replicate = 0; replicate < replicates; replicate++) {
    const profiles = draw(subjects, random);
    for (const profile of profiles) addScaled(profile, 1, mean);
    const metrics = new Map([['value', profiles]]);
    const tract = { name: 'tract', nodes: POSITIONS, positions: POSITIONS, metrics };
    yield prepareCurve(estimateCurves(tract, 'value', study, choices, () => {})[0], 'none');
  }
}

/** Each method's rate of rejection, over the curves and the shifts of their null, and the median number of components. */
async function rejections(
  curves: Iterable<Curve>,
  methods: readonly Method[],
  shifts: readonly Float64Array[],
): Promise<{ rates: number[]; components: number }> {
  const device = new CpuDevice(1);
  const hits = methods.map(() => 0);
  const counts = [] as number[];
  let draws;
  for (const curve of curves) {
    if (!draws || counts.length % 100 === 0)
      draws = normalDraws(Math.min(100, curve.influence[0].length), BAND_DRAWS, counts.length);
    counts.push(testCurve(curve, PAPER).df.length);
    for (const [at, method] of methods.entries()) {
      const settings: RegionSettings = { ...PAPER, ...METHODS[method] };
      let band: Band | undefined;
      if (settings.band === 'degras') band = await degrasBand(curve, settings, draws, device);
      if (settings.band === 'ellipsoid') band = ellipsoidBand(curve, settings);
      for (const shift of shifts) {
        const nullCurve = curve.nullCurve.map((value, node) => value - shift[node]);
        const rejects = band
          ? nullCurve.some((value, node) => value < band.lower[node] || value > band.upper[node])
          : testCurve({ ...curve, nullCurve }, settings).p < settings.alpha;
        hits[at] += Number(rejects);
      }
    }
  }
  await device.close();
  return {
    rates: hits.map((count) => count / (counts.length * shifts.length)),
    components: quantile(counts, 0.5),
  };
}

const beside = (ours: number, published: number): string =>
  `${ours.toFixed(3)} (${published.toFixed(3)})`;

const SIZE_METHODS = Object.keys(METHODS) as Method[];
const TABLE_2: [setting: [number, Roughness], rates: number[], components: number][] = [
  [[25, 'rough'], [0.057, 0.162, 0.069, 0.071, 0.069, 0.041, 0.087, 0.013], 21],
  [[25, 'smooth'], [0.061, 0.132, 0.09, 0.068, 0.068, 0.047, 0.071, 0.039], 5],
  [[100, 'rough'], [0.052, 0.255, 0.056, 0.06, 0.059, 0.05, 0.058, 0.001], 53],
  [[100, 'smooth'], [0.052, 0.066, 0.057, 0.053, 0.053, 0.049, 0.054, 0.026], 5],
];

export async function regionSizes(replicates = 5000): Promise<string> {
  const mean = POSITIONS.map((t) => 10 * t ** 3 - 15 * t ** 4 + 6 * t ** 5);
  const rows: string[][] = [];
  for (const [setting, published, median] of TABLE_2) {
    const curves = meanCurves(setting, mean, replicates);
    const { rates, components } = await rejections(curves, SIZE_METHODS, [mean.map(() => 0)]);
    const cells = rates.map((rate, at) => beside(rate, published[at]));
    rows.push([setting.join(', '), ...cells, `${components} (${median})`]);
  }
  return `${replicates} studies a row; Monte Carlo error ${standardError(0.05, replicates).toFixed(3)} at 0.05.\n\n${markdownTable(['Subjects, curves', ...SIZE_METHODS, 'Components'], rows)}`;
}

const TABLE_3: [Method, number][] = [
  ['l2-norm', 0.234],
  ['mahalanobis, 3', 0.568],
  ['degras band', 0.504],
  ['ellipsoid', 0.759],
  ['rectangle', 0.77],
  ['rectangle, t', 0.749],
];

export async function regionPower(replicates = 1000): Promise<string> {
  const peak = (lift: number): Float64Array =>
    POSITIONS.map((t) => Math.max(0, 1 + lift - 10 * Math.abs(t - 0.5)));
  const base = peak(0);
  const shifts = range(10).map((step) =>
    peak((step + 1) / 100).map((value, node) => value - base[node]),
  );
  const methods = TABLE_3.map(([method]) => method);
  const { rates } = await rejections(meanCurves([100, 'rough'], base, replicates), methods, shifts);
  return `${replicates} studies, each at all ten shifts; Monte Carlo error at most ${standardError(0.5, replicates).toFixed(3)}.\n\n${markdownTable(methods, [rates.map((rate, at) => beside(rate, TABLE_3[at][1]))])}`;
}
