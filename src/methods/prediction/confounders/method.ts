import { fullDesign } from '../../../analysis/whole/columns.js';
import { closeGaps } from '../../../analysis/whole/gaps.js';
import type { WholeMethod, WholeOutcome, WholeStudy } from '../../../analysis/whole/method.js';
import { InputError } from '../../../common/errors.js';
import { counted, quote } from '../../../common/wording.js';
import { sourceOf, using } from '../../../compute/data-matrix.js';
import { balance, centre, locationMeans, type WholeField } from '../../../domain/whole-field.js';
import { multiplyVector, type Rows } from '../../../math/matrices.js';
import { dot, range } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import { findColumn } from '../../../stats/design/table.js';
import { TractDesign } from '../../../stats/functional/tract-design.js';
import { residualVariances, testContrast } from './model/adjusted-tests.js';
import {
  countByGaps,
  countFactors,
  independentLocations,
  parallelAnalysis,
  projectFactors,
  type Scree,
} from './model/factors.js';
import type { ConfounderOptions } from './options.js';

const MOST_CHOSEN = 10;
const LEAST_SPARE = 8;
/** Past this share of a factor's variance in the covariates, the two are hard to tell apart. */
const COLLINEAR = 0.9;
const WIDESPREAD = 0.25;
const FEW_INDEPENDENT = 100;

const factorName = (at: number): string => `factor${at + 1}`;

/** Each has a mean of 0 and a variance of 1. */
async function findFactors(
  field: WholeField,
  variances: Float64Array,
  { basis }: TractDesign,
  options: ConfounderOptions,
  context: ModelContext,
): Promise<{ factors: Rows; scree?: Scree }> {
  const { rows } = field;
  const weighed = rows.map((row) =>
    row.map((value, at) =>
      options.standardise ? value / (Math.sqrt(variances[at]) || Infinity) : value,
    ),
  );
  if (!options.standardise) balance({ ...field, rows: weighed }, false);
  const scree =
    options.factors === undefined ? await parallelAnalysis(weighed, basis, context) : undefined;
  const most = Math.min(MOST_CHOSEN, Math.floor((rows.length - basis.length) / 4));
  const isCorrected = options.method === 'corrected';
  const wanted = scree
    ? Math.min(countFactors(scree), isCorrected ? countByGaps(scree, most) : most)
    : options.factors!;
  if (scree && wanted === most)
    context.warn(
      `There may be more factors than the ${most} that are sought. Look at the scree and the loadings, and set "factors".`,
    );
  const gram = await using((await context.device(0)).dataMatrix(sourceOf(weighed)), (matrix) =>
    matrix.gram(),
  );
  const found = projectFactors(gram, basis, wanted, options.shrinkage, isCorrected);
  const independent = independentLocations(gram, [...basis, ...found]);
  if (independent < FEW_INDEPENDENT)
    context.warn(
      `The data vary like only about ${counted(Math.round(independent), 'independent location')}. Factors are then missed or mistaken, and p-values can be far too small.`,
    );
  return {
    scree,
    factors: found.map((direction) => direction.map((value) => value * Math.sqrt(rows.length))),
  };
}

async function adjust(
  field: WholeField,
  { design, contrasts, sample }: WholeStudy,
  plain: TractDesign,
  options: ConfounderOptions,
  context: ModelContext,
): Promise<WholeOutcome> {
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
      plain,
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
    const maps: WholeOutcome['maps'] = { mean: means };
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

export function confounderMethod(options: ConfounderOptions): WholeMethod {
  return {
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
        check({ domain }) {
          if (options.adjusted && domain.noun === 'vertex')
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
        run: (field, context) => adjust(field, study, plain, options, context),
        report: async (view) =>
          (await import('./report.js')).confounderReport(view, study, options),
      };
    },
  };
}
