import {
  fitScalarOnImage,
  type FitScalarOnImageOptions,
  type WholeFit,
} from '../../../src/index.js';
import type { Random } from '../../../src/math/probability/random.js';
import { dot, indicesWhere, mean, pickFrom, range } from '../../../src/math/vectors.js';
import type { SavedModel } from '../../../src/methods/prediction/scalar-on-image/saved-model.js';
import { BOUNDED_FAMILIES, type FamilyName } from '../../../src/stats/families.js';
import { AIMS, checkedMeanCoverage, checkedMeanRate } from '../../cells.js';
import { markdownTable } from '../../markdown.js';
import { meanWithError, replicate } from '../../replicates.js';
import {
  featureStudy,
  linkOf,
  LOADINGS,
  MEAN_CURVE,
  RIDGES,
} from '../../simulator/prediction/features.js';
import { meanSquaredGap } from '../../simulator/responses.js';
import { testError } from './prediction-tables.js';

const PUBLISHED_PENALTY = { folds: 0, penalty: 0.6 };
const EXAMPLES = {
  binomial: '1 (0.970, 0.000)',
  poisson: '2 (0.919, 0.001)',
  gaussian: '3 (0.943, 0.000)',
};
const FUNCTIONS = ['g', 'ψ1', 'ψ2'];
/** The means of the true ψ. */
const LEVELS = [-0.015, 0];
/** The standard deviation of their sum. */
const SPREAD = 0.835;
/** Its central 95%. */
const CENTRAL = [-1.4, 1.34];

const fit = (
  family: FamilyName,
  isWhite: boolean,
  options: FitScalarOnImageOptions,
  random: Random,
): Promise<WholeFit> =>
  fitScalarOnImage(featureStudy(family, 600, random, isWhite), {
    outcome: 'y',
    method: 'features',
    components: 6,
    threads: 1,
    family,
    ...options,
  });

export async function featureTable(): Promise<string> {
  const rows: string[][] = [];
  const variants: [string, FitScalarOnImageOptions, isWhite: boolean, count: number][] = [
    ['Defaults, 3 folds', { folds: 3 }, false, 8],
    ["`penalty: 0.6`, the paper's", PUBLISHED_PENALTY, false, 50],
    ['The same, `supervised`', { ...PUBLISHED_PENALTY, supervised: true }, false, 5],
    ['Defaults, 3 folds, white scores', { folds: 3 }, true, 8],
  ];
  for (const [family, example] of Object.entries(EXAMPLES) as [FamilyName, string][])
    for (const [name, options, isWhite, count] of variants) {
      const [found, stray, error, converged] = await replicate(count, async (random) => {
        const fitted = await fit(family, isWhite, options, random);
        const selected = fitted.tables.directions.map((row) => Number(row.selected));
        return [
          mean(selected.slice(4)),
          mean(selected.slice(0, 4)),
          (await testError(fitted, featureStudy(family, 1000, random))) ** 2,
          Number(fitted.results.converged),
        ];
      });
      rows.push([
        example,
        name,
        String(count),
        meanWithError(found, 2),
        // Selection has no level. The paper keeps almost none of the four, so they are held to 0.05.
        options.penalty === undefined
          ? checkedMeanRate({
              cell: `Example ${example[0]}, ${name}: False ones kept`,
              outcomes: stray,
              replicates: 4 * count,
              digits: 2,
            })
          : meanWithError(stray, 2),
        meanWithError(error),
        mean(converged).toFixed(2),
      ]);
    }
  return markdownTable(
    [
      'Example (published rates)',
      'Options',
      'Studies',
      'True components kept',
      'False ones kept',
      'Squared test error',
      'Converged',
    ],
    rows,
  );
}

type CurveRow = Record<'place' | 'value' | 'lower' | 'upper', number>;

/** Squared errors in the order of Table 1, and the share of each function that its band holds. */
function judge({ maps, tables, model }: WholeFit, family: FamilyName): number[] {
  const { means, divisors, features } = model as SavedModel;
  const signs = [4, 5].map((k) => Math.sign(dot(maps[`component${k + 1}`], LOADINGS[k])));
  const found = features!.directions.map((row) =>
    Float64Array.from(signs, (sign, k) => sign * row[4 + k]),
  );
  const truths = [Float64Array.of(0.5, 0.5), Float64Array.of(0.5, -0.5)];
  const order =
    Math.abs(dot(found[0], truths[0])) >= Math.abs(dot(found[0], truths[1])) ? [0, 1] : [1, 0];
  const turns = order.map((index, at) => Math.sign(dot(found[index], truths[at])));
  const curve = (name: string): CurveRow[] =>
    tables.curves.filter(({ quantity }) => quantity === name) as CurveRow[];
  const ridges = order.map((index) =>
    curve(`index ${index + 1}`).filter(({ place }) => Math.abs(place) < 1.96),
  );
  const flip = turns[1] * Math.sign(mean(ridges[1].map(({ place, value }) => place * value)));
  const compare = (
    rows: CurveRow[],
    scaled: (value: number) => number,
    truthAt: (place: number) => number,
  ): number[] => [
    mean(rows.map(({ place, value }) => (scaled(value) - truthAt(place)) ** 2)),
    mean(
      rows.map(({ place, lower, upper }) =>
        Number((scaled(lower) - truthAt(place)) * (scaled(upper) - truthAt(place)) <= 0),
      ),
    ),
  ];
  const sumAt = (place: number): number => flip * SPREAD * place + LEVELS[0];
  const functions = [
    compare(
      curve('link').filter(({ place }) => sumAt(place) > CENTRAL[0] && sumAt(place) < CENTRAL[1]),
      (value) => features!.level + features!.unit * BOUNDED_FAMILIES[family].mean(value),
      (place) => linkOf(family, sumAt(place)),
    ),
    ...range(2).map((at) =>
      compare(
        ridges[at],
        (value) => flip * SPREAD * value + LEVELS[at],
        (place) => RIDGES[at](turns[at] * place * Math.SQRT1_2),
      ),
    ),
  ];
  return [
    meanSquaredGap(
      features!.curves[0].map((value, at) => means[at] + divisors[at] * value),
      MEAN_CURVE,
    ),
    ...signs.map((sign, k) =>
      meanSquaredGap(
        maps[`component${k + 5}`].map((value) => sign * value),
        LOADINGS[4 + k],
      ),
    ),
    ...order.flatMap((index, at) =>
      Array.from(found[index], (value, k) => (turns[at] * value - truths[at][k]) ** 2),
    ),
    ...functions.map(([error]) => error),
    ...functions.map(([, held]) => held),
  ];
}

export async function featureErrors(): Promise<string> {
  const published = {
    binomial: '0.030 0.055 0.043 0.025 0.028 0.021 0.023 0.129 0.084 0.072',
    gaussian: '0.028 0.085 0.060 0.031 0.031 0.025 0.022 0.084 0.042 0.053',
  };
  const rows: string[][] = [];
  const bands: string[][] = [];
  for (const family of ['binomial', 'gaussian'] as const) {
    const measure = (count: number, bootstrap: number): Promise<Float64Array[]> =>
      replicate(count, async (random) =>
        judge(
          await fit(family, true, { ...PUBLISHED_PENALTY, splines: 16, bootstrap }, random),
          family,
        ),
      );
    const example = `Example ${EXAMPLES[family][0]}`;
    const errors = (await measure(50, 0)).slice(0, 10);
    const found = indicesWhere(50, (study) =>
      errors.slice(3, 7).every((squares) => squares[study] < 0.15 ** 2),
    );
    const shown = (pick: (squares: Float64Array) => Float64Array): string[] =>
      errors.map((squares) => Math.sqrt(mean(pick(squares))).toFixed(3));
    rows.push(
      [`${example}, published`, ...published[family].split(' ')],
      ['Ours', ...shown((squares) => squares)],
    );
    if (found.length < 50)
      rows.push([
        `The ${found.length} with every h within 0.15`,
        ...shown((squares) => pickFrom(squares, found)),
      ]);
    const held = (await measure(6, 30)).slice(10);
    bands.push([
      example,
      ...FUNCTIONS.map((name, at) =>
        checkedMeanCoverage({
          cell: `${example}: band of ${name}`,
          outcomes: held[at],
          bound: AIMS.coverage,
          digits: 2,
        }),
      ),
    ]);
  }
  return [
    markdownTable(['RMS error', 'μ', 'φ5', 'φ6', 'h15', 'h16', 'h25', 'h26', ...FUNCTIONS], rows),
    '50 studies each, so an error is known to about a tenth of itself. Below, 6 studies of 30 refits.',
    markdownTable(['Share of the function in its 95% band', ...FUNCTIONS], bands),
  ].join('\n\n');
}
