import { type DesignedStudy, type Method, type Result } from '../../../analysis/method.js';
import { fullDesign } from '../../../analysis/whole/columns.js';
import { closeGaps } from '../../../analysis/whole/gaps.js';
import { type WholePlan } from '../../../analysis/whole/method.js';
import { wholeSource } from '../../../analysis/whole/source.js';
import { InputError } from '../../../common/errors.js';
import { counted, quote } from '../../../common/wording.js';
import { sourceOf, using } from '../../../compute/data-matrix.js';
import { centre, locationMeans, type WholeField } from '../../../domain/whole-field.js';
import { multiplyVector } from '../../../math/matrices.js';
import { dot, range } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import { findColumn } from '../../../stats/design/table.js';
import { TractDesign } from '../../../stats/functional/tract-design.js';
import { residualVariances, testContrast } from './model/adjusted-tests.js';
import { PERMUTATIONS } from './model/factors.js';
import { findFactors, MOST_CHOSEN } from './model/hidden-factors.js';
import type { ConfounderOptions } from './options.js';

const LEAST_SPARE = 8;
/** Past this share of a factor's variance in the covariates, the two are hard to tell apart. */
const COLLINEAR = 0.9;
const WIDESPREAD = 0.25;

const factorName = (at: number): string => `factor${at + 1}`;

async function adjust(
  field: WholeField,
  { design, contrasts, sample }: DesignedStudy,
  plain: TractDesign,
  options: ConfounderOptions,
  context: ModelContext,
): Promise<Result> {
  closeGaps(field, context.warn);
  const { rows, domain } = field;
  const means = locationMeans(field.rows);
  centre(rows, means);
  const device = await context.device(rows.length ** 2 * domain.size);
  // Residual variances are differences of large sums.
  return using(device.dataMatrix(sourceOf(rows, true)), async (images) => {
    const { factors, scree } = await findFactors(
      field,
      await residualVariances(rows, images, plain.basis),
      plain.basis,
      options,
      context,
    );
    const shares = factors
      .map((factor) => multiplyVector(plain.basis, factor))
      .map((along) => dot(along, along) / rows.length);
    const tangled = shares.findIndex((share) => share > COLLINEAR);
    if (tangled >= 0)
      context.warn(
        `The covariates explain ${Math.floor(100 * shares[tangled])}% of ${factorName(tangled)}. It may have taken in a real, widespread effect.`,
      );
    const columns = [
      ...design.columns,
      ...factors.map((values, at) => ({ name: factorName(at), values })),
    ];
    const whole = new TractDesign({ ...design, columns }, plain.rows);
    if (whole.basis.length < columns.length)
      throw new InputError(
        'A factor is a combination of the covariates. Ask for fewer "factors", or a smaller "shrinkage".',
      );
    const variances = await residualVariances(rows, images, whole.basis);
    const loadings = await images.combine(
      factors.map((_, at) =>
        whole.scanWeights(
          whole.weightsFor(
            columns.map((__, column) => Number(column === design.columns.length + at)),
          )!,
        ),
      ),
    );
    const maps: Record<string, Float64Array> = { mean: means };
    const found: Record<string, number> = {};
    loadings.forEach((loading, at) => (maps[`loading${at + 1}`] = loading));
    for (const contrast of contrasts) {
      const tested = await testContrast(contrast, whole, images, variances);
      for (const [key, values] of Object.entries(tested)) maps[`${contrast.name}.${key}`] = values;
      found[contrast.name] = tested.p_fdr.filter((p) => p <= options.alpha).length;
      if (factors.length > 0 && found[contrast.name] > WIDESPREAD * domain.size)
        context.warn(
          `${contrast.name} is found at ${Math.round((100 * found[contrast.name]) / domain.size)}% of the locations. If that resembles a loading, part of it has leaked into the factor, and is then found where it is not.`,
        );
    }
    const { table } = sample;
    return {
      maps,
      tables: {
        table: table.rows.map(({ cells }, row) =>
          Object.fromEntries<string | number>([
            ...table.columns.map((name, at) => [name, cells[at]] as const),
            ...factors.map((factor, at) => [factorName(at), factor[row]] as const),
          ]),
        ),
        ...(scree && {
          scree: Array.from(scree.shares, (share, at) => ({
            component: at + 1,
            share,
            permuted: scree.bars[at],
          })),
        }),
      },
      adjusted: options.adjusted
        ? rows.map((row, scan) =>
            row.map((value, at) =>
              factors.reduce(
                (left, factorScores, factor) => left - factorScores[scan] * loadings[factor][at],
                value + means[at],
              ),
            ),
          )
        : undefined,
      results: { factors: factors.length, explained_by_covariates: shares, significant: found },
      findings: [
        `Adjusted for ${counted(factors.length, 'hidden factor')}.`,
        ...contrasts.map(
          ({ name }) =>
            `${name}: ${counted(found[name], domain.noun)} at a false discovery rate of ${options.alpha}.`,
        ),
      ],
    };
  });
}

export function confounderMethod(options: ConfounderOptions): Method<DesignedStudy, WholePlan> {
  return {
    relatedRows: 'unsupported',
    plan(study) {
      const most = options.factors ?? MOST_CHOSEN;
      const n = study.design.rowCount;
      const plain = fullDesign(study.design, LEAST_SPARE + (options.factors ?? 0));
      const taken = range(most)
        .map(factorName)
        .find((name) => findColumn(study.sample.whole, name) !== undefined);
      if (taken)
        throw new InputError(
          `${study.sample.whole.source} already has a column ${quote(taken)}. Rename it.`,
          'table',
        );
      const level = study.contrasts.find(({ weights }) =>
        weights.some(([intercept]) => intercept !== 0),
      );
      if (level)
        throw new InputError(
          `${quote(level.name)} tests a mean, which has no hidden factors to be freed from. Give a formula with covariates, and contrasts of those.`,
          'contrasts',
        );
      return {
        description: [
          options.factors === undefined ? 'factors by parallel analysis' : counted(most, 'factor'),
        ],
        maps: [
          ...range(most).map((at) => `loading${at + 1}`),
          ...study.contrasts.flatMap(({ name }) =>
            ['effect', 'stat', 'p', 'p_fdr'].map((key) => `${name}.${key}`),
          ),
        ],
        tables: ['table', 'scree'],
        gives: options.adjusted ? ['adjusted'] : [],
        pieces: options.factors === undefined ? PERMUTATIONS : undefined,
        check({ domain }) {
          if (options.adjusted && !domain.lattice)
            throw new InputError(
              'Adjusted data are written for volumes and profiles only. Leave "adjusted" out.',
              'adjusted',
            );
          return {
            bytes: 24 * n * domain.size,
            serialSeconds: 1e-7 * n * domain.size + 0.02 * n,
            parallelSeconds: 1e-10 * n * n * domain.size,
          };
        },
        run: (context, field) => adjust(field, study, plain, options, context),
        report: async (view) =>
          (await import('./report.js')).confounderReport(view, study, options),
      };
    },
  };
}

export const analysis = wholeSource(confounderMethod);
