import {
  type DesignedStudy,
  type Method,
  type Records,
  type Result,
} from '../../../analysis/method.js';
import { listCurves } from '../../../analysis/outputs/single-contrasts.js';
import { fullDesign } from '../../../analysis/whole/columns.js';
import { closeGaps } from '../../../analysis/whole/gaps.js';
import { type WholePlan } from '../../../analysis/whole/method.js';
import { wholeSource } from '../../../analysis/whole/source.js';
import { InputError } from '../../../common/errors.js';
import { counted, grouped, shortNumber } from '../../../common/wording.js';
import type { LatticeAxis } from '../../../domain/domain.js';
import { locationMeans, type WholeField, type WholeSpace } from '../../../domain/whole-field.js';
import { range } from '../../../math/vectors.js';
import type { Part } from '../../../report/content.js';
import type { ModelContext } from '../../../stats/context.js';
import type { TractDesign } from '../../../stats/functional/tract-design.js';
import { mapItems } from '../../../stats/tasks/map.js';
import { fitCoefficientMap } from './model/coefficient-map.js';
import { MOST_SMOOTH_TRIANGLES, SlicedSplines } from './model/slices.js';
import type { SplineOptions } from './options.js';

const KEYS = [
  'effect',
  'se',
  'pointwise_lower',
  'pointwise_upper',
  'lower',
  'upper',
  'side',
  'p_fwe',
];
const LEAST_SPARE = 4;
const MOST_DRAWN = 6;
/** Shards divide the slices, which are not counted until the mask is read. A brain has at least so many. */
const MOST_SHARDS = 32;

function axesOf({ domain }: WholeSpace): LatticeAxis[] {
  const axes = domain.lattice?.();
  if (axes && axes.length > 1) return axes;
  throw new InputError(
    'Triangles need a slice or a volume. For profiles use varying-coefficient, and for a surface marm.',
    'images',
  );
}

async function fitMaps(
  field: WholeField,
  study: DesignedStudy,
  design: TractDesign,
  options: SplineOptions,
  context: ModelContext,
): Promise<Result> {
  closeGaps(field, context.warn);
  const { rows, domain } = field;
  const splines = await SlicedSplines.of(axesOf(field), rows.length, options, context);
  const device = await context.device(2 * options.resamples * rows.length * domain.size);
  const coefficients = await splines.project(rows, device, context);
  const triangles = new Float64Array(domain.size);
  const contrasts = listCurves(study);
  let count = 0;
  for (const { locations, mesh } of splines.slices)
    for (const { pixels } of mesh.triangles) {
      count++;
      for (const pixel of pixels) triangles[locations[pixel]] = count;
    }
  const maps: Record<string, Float64Array> = { mean: locationMeans(rows), triangles };
  const tuning: Records = [];
  const results: Record<string, object> = {};
  const findings: string[] = [];
  const fits = await mapItems(context, { key: 'Fitting maps', count: contrasts.length }, (item) =>
    fitCoefficientMap(
      splines,
      coefficients,
      design,
      contrasts[item].weights,
      study.blocks ?? range(rows.length),
      { ...options, seed: context.seed },
      device,
    ),
  );
  for (const [at, { name }] of contrasts.entries()) {
    const { maps: fittedMaps, penalty, df, risks } = fits[at];
    for (const [key, values] of Object.entries(fittedMaps)) maps[`${name}.${key}`] = values;
    tuning.push(...risks.map((risk) => ({ contrast: name, ...risk })));
    if (fittedMaps.pointwise_lower.every(Number.isNaN))
      context.warn(`${name} rests on a subject who is fitted exactly, so it has no intervals.`);
    const [above, below] = [1, -1].map(
      (side) => fittedMaps.side?.filter((value) => value === side).length,
    );
    const p = fittedMaps.p_fwe?.reduce((least, value) => Math.min(least, value));
    results[name] = { penalty, df, above, below, p_fwe: p };
    findings.push(
      `${name}: a map of ${shortNumber(df)} degrees of freedom${fittedMaps.side ? `, whose corridor is above 0 at ${counted(above, 'voxel')} and below at ${grouped(below)}. The least corrected p is ${shortNumber(p)}` : ''}.`,
    );
  }
  return {
    maps,
    findings,
    tables: { tuning },
    results: { triangles: count, slices: splines.slices.length, contrasts: results },
  };
}

export function splineMethod(options: SplineOptions): Method<DesignedStudy, WholePlan> {
  const { basis, alpha, resamples } = options;
  if (basis === 'smooth' && options.triangles! > MOST_SMOOTH_TRIANGLES)
    throw new InputError(
      `Smooth splines take at most ${MOST_SMOOTH_TRIANGLES} triangles. Ask for fewer, or for "basis: constant".`,
      'triangles',
    );
  if (resamples > 0 && resamples * alpha < 5)
    throw new InputError(
      `An "alpha" of ${alpha} needs at least ${grouped(Math.ceil(5 / alpha))} resamples. Give so many, or 0.`,
      'resamples',
    );
  return {
    relatedRows: 'subject',
    plan(study, warn) {
      const design = fullDesign(study.design, LEAST_SPARE);
      const contrasts = listCurves(study);
      const n = study.design.rowCount;
      if (options.corridor !== 'maximum')
        warn(
          'The pointwise-maximum corridor is not simultaneous: see its coverage in the validation. Leave "corridor" out.',
        );
      if (basis === 'constant')
        warn(
          "Constant triangles miss any slope inside them: their 95% corridors held smooth maps in only 37 to 82% of simulations. They hold the map of each triangle's mean.",
        );
      else if (options.undersmoothing < 10)
        warn(
          'Without undersmoothing, 95% corridors held the map in only 83 to 93% of simulations. Leave "undersmoothing" out.',
        );
      return {
        description: [
          `${basis} splines; ${counted(contrasts.length, 'map')}; ${counted(resamples, 'resample')}`,
        ],
        maps: [
          'triangles',
          ...contrasts.flatMap(({ name }) => KEYS.map((key) => `${name}.${key}`)),
        ],
        tables: ['tuning'],
        pieces: basis === 'smooth' ? MOST_SHARDS : contrasts.length,
        check(space) {
          const { size } = space.domain;
          const slices = axesOf(space)[2]?.length ?? 1;
          const modes =
            basis === 'smooth'
              ? 12 * (options.triangles ?? Math.min(100, Math.sqrt(size / slices)))
              : 0;
          return {
            bytes: 40 * n * size + 16 * (slices + 4) * modes ** 2 + 64 * contrasts.length * size,
            serialSeconds: 6e-9 * modes ** 3 + 2e-7 * n * size * contrasts.length,
            parallelSeconds:
              6e-9 * (slices - 1) * modes ** 3 + 1e-10 * resamples * n * size * contrasts.length,
          };
        },
        run: (context, field) => fitMaps(field, study, design, options, context),
        async report(view) {
          const parts: Part[] = [];
          for (const { name } of contrasts.slice(0, MOST_DRAWN)) {
            const shown = { key: `${name}.effect`, label: 'Effect' };
            const [whole] = await view.map({
              ...shown,
              caption: `${name}: the smooth map, not thresholded.`,
            });
            const found =
              resamples > 0
                ? await view.map({
                    ...shown,
                    caption: `${name}: where the corrected p is at most ${alpha}.`,
                    where: { p: `${name}.p_fwe`, alpha },
                  })
                : [];
            parts.push({
              title: name,
              blocks: [whole, ...found.map((region) => ({ ...region, name: `${name}_found` }))],
            });
          }
          const what =
            basis === 'smooth' ? `penalised splines of degree ${options.degree}` : 'constants';
          const inference =
            resamples > 0
              ? ` Simultaneous corridors came from ${counted(resamples, 'multiplier draw')}, and family-wise p-values from as many sign flips, both with the penalty divided by ${options.undersmoothing}.`
              : '';
          return {
            parts,
            methods: `We estimated each coefficient map by ${what} on a triangulation of each slice (Yu et al. 2021).${inference}`,
          };
        },
      };
    },
  };
}

export const analysis = wholeSource(splineMethod);
