import { fitInstrumental, type FitInstrumentalOptions, type WholeFit } from '../../src/index.js';
import type { Random } from '../../src/math/random.js';
import { mean, range, sum } from '../../src/math/vectors.js';
import { markdownTable } from '../markdown.js';
import { markedRate } from '../rates.js';
import { meanWithError, replicate } from '../replicates.js';
import {
  CAUSAL_EFFECT,
  type CausalDesign,
  causalStudy,
  DIRECT_EFFECTS,
  meanSquaredGap,
} from '../simulator/responses.js';

type Options = Partial<FitInstrumentalOptions>;
const PAPER: Options = { kernel: 'gaussian', kernelWidth: 1, penalty: 0.01 };

const fit = (design: CausalDesign, options: Options, random: Random): Promise<WholeFit> =>
  fitInstrumental(causalStudy(design, random), {
    outcome: 'y',
    candidates: 'rs*',
    threads: 1,
    ...options,
  });

export async function instrumentTable(): Promise<string> {
  const designs: [string, number, Options, string][] = [
    ["The paper's", 0, PAPER, '0.009, 0.050, 0.39'],
    ["The paper's", 0.7, PAPER, '0.008, 0.073, 0.34'],
    ["The paper's, `naive`", 0.5, { ...PAPER, estimator: 'naive' }, '0.486, 3.62, 3.89'],
    ["The paper's, `naive`", 0.7, { ...PAPER, estimator: 'naive' }, '1.166, 9.63, 3.96'],
    ["The paper's, 2 groups and 3 windows", 0.7, { ...PAPER, groups: 2, windows: 3 }, ''],
    ['Defaults', 0.7, {}, ''],
  ];
  const rows: string[][] = [];
  for (const [name, confounding, options, published] of designs) {
    const measures = await replicate(100, async (random) => {
      const { maps, tables } = await fit({ confounding }, options, random);
      const direct = range(20).map((at) =>
        Number(
          tables.roles.find(({ candidate }) => candidate === `rs${at + 1}`)?.direct_effect ?? 0,
        ),
      );
      const count = (test: (own: number, truth: number) => boolean): number =>
        direct.filter((own, at) => test(own, DIRECT_EFFECTS[at] ?? 0)).length;
      return [
        meanSquaredGap(maps.effect, CAUSAL_EFFECT),
        sum(direct.map((own, at) => (own - (DIRECT_EFFECTS[at] ?? 0)) ** 2)),
        count((own, truth) => own !== 0 && !truth),
        count((own, truth) => own === 0 && truth > 0),
      ];
    });
    rows.push([name, String(confounding), published, ...measures.map((own) => meanWithError(own))]);
  }
  return `${markdownTable(['Options', 'Confounding', 'Published', 'MSE of the effect', 'Of direct effects', 'False inclusions', 'False zeros'], rows)}\n\n100 studies each, with Monte Carlo errors.`;
}

export async function instrumentNullRates(): Promise<string> {
  const designs: [string, Partial<CausalDesign>, Options, number][] = [
    ['Defaults', {}, {}, 500],
    ['No confounding', { confounding: 0 }, {}, 300],
    ["The paper's kernel, `law: satterthwaite`", {}, { ...PAPER, law: 'satterthwaite' }, 500],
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
    rows.push([
      name,
      String(count),
      design.effect ? mean(rejected).toFixed(2) : markedRate(mean(rejected), count),
      mean(warned).toFixed(2),
      mean(refused).toFixed(2),
    ]);
  }
  return `${markdownTable(['Study', 'Studies', 'p ≤ 0.05', 'Warned', 'Refused'], rows)}\n\nThe Monte Carlo error at 0.05 is 0.010 for 500 studies, and 0.018 for 150.`;
}
