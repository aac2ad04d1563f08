import { fitInstrumental, type FitInstrumentalOptions, type WholeFit } from '../../../src/index.js';
import { innerProducts } from '../../../src/math/matrices.js';
import type { Random } from '../../../src/math/probability/random.js';
import { mean, range, sum } from '../../../src/math/vectors.js';
import { markdownTable } from '../../markdown.js';
import { markedRate } from '../../rates.js';
import { meanWithError, replicate } from '../../replicates.js';
import {
  CAUSAL_EFFECT,
  type CausalDesign,
  causalStudy,
  DIRECT_EFFECTS,
  INSTRUMENT_SHAPES,
  meanSquaredGap,
  SHEET_SHAPE,
  sheetTruth,
} from '../../simulator/responses.js';
import { checkedRate } from '../../verdict.js';

type Options = Partial<FitInstrumentalOptions>;
const USUAL = { outcome: 'y', candidates: 'rs*', threads: 1 };
const PAPER: Options = { kernel: 'gaussian', kernelWidth: 1, penalty: 0.01 };

const fit = (design: CausalDesign, options: Options, random: Random): Promise<WholeFit> =>
  fitInstrumental(causalStudy(design, random), {
    ...USUAL,
    ...options,
  });

const MEASURES = [
  'MSE of the effect',
  'Of direct effects',
  'False inclusions',
  'False zeros',
  "Of the five instruments' maps",
  'Their excess error on new images',
];

function judge(
  { maps, tables }: WholeFit,
  truth: Omit<ReturnType<typeof sheetTruth>, 'modes'>,
): number[] {
  const names = range(20).map((at) => `rs${at + 1}`);
  const direct = names.map((name) =>
    Number(tables.roles.find(({ candidate }) => candidate === name)?.direct_effect ?? 0),
  );
  const count = (test: (estimate: number, truth: number) => boolean): number =>
    direct.filter((estimate, at) => test(estimate, truth.direct[at] ?? 0)).length;
  const gaps = names.map((name, at) => {
    const map = maps[`shape${tables.roles.findIndex(({ candidate }) => candidate === name) + 1}`];
    return truth.effect.map((_, place) => (map?.[place] ?? 0) - (truth.shapes[at]?.[place] ?? 0));
  });
  const products = innerProducts(gaps).map((row) =>
    row.map((value) => value / truth.effect.length),
  );
  return [
    meanSquaredGap(maps.effect, truth.effect),
    sum(direct.map((estimate, at) => (estimate - (truth.direct[at] ?? 0)) ** 2)),
    count((estimate, real) => estimate !== 0 && !real),
    count((estimate, real) => estimate === 0 && real > 0),
    mean(range(5).map((at) => products[at][at])),
    sum(products.map((row, at) => sum(row.map((value, to) => value * 0.3 ** Math.abs(at - to))))),
  ];
}

export async function instrumentImageTable(): Promise<string> {
  const designs: [string, number, Options, string][] = [
    ['Defaults', 0.7, {}, '0.048, 0.034, 0.02'],
    ['`naive`', 0.7, { estimator: 'naive' }, '0.945, 7.23, 4.00'],
    ['Defaults', 0.3, {}, ''],
    ['2 groups and 3 windows', 0.3, { subjectGroups: 2, windows: 3 }, ''],
  ];
  const truth: ReturnType<typeof sheetTruth> = sheetTruth();
  const rows: string[][] = [];
  for (const [name, confounding, options, published] of designs) {
    const measures = await replicate(20, async (random) => {
      const { tracts, covariates } = causalStudy({ n: 400, confounding }, random, truth);
      const arrays = { images: tracts.curve.metrics.z, shape: SHEET_SHAPE, covariates };
      return judge(await fitInstrumental(arrays, { ...USUAL, ...options }), truth);
    });
    rows.push([
      name,
      String(confounding),
      published,
      ...measures.map((values) => meanWithError(values)),
    ]);
  }
  return `${markdownTable(['Options', 'Confounding', 'Published', ...MEASURES], rows)}\n\n20 studies each, with Monte Carlo errors.`;
}

export async function instrumentTable(): Promise<string> {
  const designs: [string, number, Options, string][] = [
    ["The paper's", 0, PAPER, '0.009, 0.050, 0.39'],
    ["The paper's", 0.7, PAPER, '0.008, 0.073, 0.34'],
    ["The paper's, `naive`", 0.5, { ...PAPER, estimator: 'naive' }, '0.486, 3.62, 3.89'],
    ["The paper's, `naive`", 0.7, { ...PAPER, estimator: 'naive' }, '1.166, 9.63, 3.96'],
    ["The paper's, 2 groups and 3 windows", 0.7, { ...PAPER, subjectGroups: 2, windows: 3 }, ''],
    ['Defaults', 0.7, {}, ''],
  ];
  const rows: string[][] = [];
  for (const [name, confounding, options, published] of designs) {
    const measures = await replicate(100, async (random) => {
      return judge(await fit({ confounding }, options, random), {
        effect: CAUSAL_EFFECT,
        direct: DIRECT_EFFECTS,
        shapes: INSTRUMENT_SHAPES,
      });
    });
    rows.push([
      name,
      String(confounding),
      published,
      ...measures.map((values) => meanWithError(values)),
    ]);
  }
  return `${markdownTable(['Options', 'Confounding', 'Published', ...MEASURES], rows)}\n\n100 studies each, with Monte Carlo errors.`;
}

export async function instrumentNullRates(): Promise<string> {
  const designs: [string, Partial<CausalDesign>, Options, number][] = [
    ['Defaults', {}, {}, 500],
    ['No confounding', { confounding: 0 }, {}, 300],
    [
      "The paper's kernel, `calibration: satterthwaite`",
      {},
      { ...PAPER, calibration: 'satterthwaite' },
      500,
    ],
    ['`naive`', {}, { ...PAPER, estimator: 'naive' }, 200],
    ['Instruments a fifth as strong', { strength: 0.2 }, {}, 300],
    ['The same, `split`', { strength: 0.2 }, { split: true }, 300],
    ['500 candidates', { candidates: 500 }, {}, 150],
    ['Power: 0.04 of the effect', { effect: 0.04 }, {}, 100],
    ['Power: 0.2 of the effect', { effect: 0.2 }, {}, 100],
  ];
  const rows: string[][] = [];
  for (const [name, design, options, count] of designs) {
    const [rejected, warned, refused] = await replicate(count, (random) =>
      fit({ confounding: 0.7, effect: 0, ...design }, options, random).then(
        ({ results, warnings }) => [
          Number(Number(results.p) <= 0.05),
          Number(warnings.length > 0),
          0,
        ],
        (error: Error) => (error.name === 'InputError' ? [0, 0, 1] : Promise.reject(error)),
      ),
    );
    const rate = mean(rejected);
    const shownRate = (): string => {
      if (design.effect) return rate.toFixed(2);
      const isAsPublished = options.kernel === PAPER.kernel;
      return isAsPublished
        ? markedRate(rate, count)
        : checkedRate({ cell: name, rate, replicates: count });
    };
    rows.push([
      name,
      String(count),
      shownRate(),
      mean(warned).toFixed(2),
      mean(refused).toFixed(2),
    ]);
  }
  return `${markdownTable(['Study', 'Studies', 'p ≤ 0.05', 'Warned', 'Refused'], rows)}\n\nThe Monte Carlo error at 0.05 is 0.010 for 500 studies, and 0.018 for 150.`;
}
