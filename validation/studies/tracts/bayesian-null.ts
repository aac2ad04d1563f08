// False positives and band coverage of the Bayesian tract model.
import { fitBayesianTract } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { mean, range } from '../../../src/math/vectors.js';
import type { LocalRow } from '../../../src/methods/tracts/bayesian-tract/model/tables.js';
import { AIMS } from '../../cells.js';
import { markdownTable } from '../../markdown.js';
import { markedRate, standardError } from '../../rates.js';
import { bump, meanProfile } from '../../simulator/tracts/tracts.js';
import { checkedCoverage, checkedRate } from '../../verdict.js';
import { covers, findsAny, fitVariants, SHORT_CHAIN } from './bayesian-variants.js';
import { groupsOf, nullProfiles, type NullStudy } from './varying-null.js';

interface Study extends NullStudy {
  replicates: number;
  /** Age also has an effect whose half-width is about one node. */
  isSharp?: boolean;
}

const groups = groupsOf(20, 20);
const STUDIES: Record<string, Study> = {
  '20 + 20': { groups, replicates: 300 },
  '10% of nodes missing': { groups, missing: 0.1, replicates: 300 },
  'Half of one group cut short': { groups, isCutShort: true, replicates: 200 },
  'Skewed errors': { groups, isSkewed: true, replicates: 150 },
  'A sharp effect, 10% missing': { groups, isSharp: true, missing: 0.1, replicates: 150 },
  '8 + 8': { groups: groupsOf(8, 8), replicates: 200 },
  '32 + 8, the 8 twice as variable': { groups: groupsOf(32, 8), spread: 2, replicates: 150 },
  '3 tracts, 10% of profiles missing': { groups, tracts: 3, absent: 0.1, replicates: 100 },
};

const MODEL = {
  formula: '~ factor(group) + age',
  contrasts: { absent: 'group', curved: 'age', level: 'intercept' },
};

const VARIANTS = {
  standard: {},
  wide: { band: 'paper' },
  sample: { effect: 'sample' },
  fdr: { decision: 'posterior-fdr' },
  sized: { decision: 'posterior-fdr', negligible: 0.01 },
  paper: { decision: 'posterior-fdr', effect: 'sample' },
} as const;

/** Each with its nominal level. */
const COLUMNS = [
  ['Any finding', 0.05],
  ['Band, no effect', 0.95],
  ['Band, an effect', 0.95],
  ['Band, mean profile', 0.95],
  ['Band, `band: paper`', 0.975],
  ['Band, `effect: sample`', 0.95],
  ['Any finding, `effect: sample`', 0.05],
  ['Any finding, `posterior-fdr`', 0.05],
  ['The same, `negligible: 0.01`', 0.05],
  ['`posterior-fdr` and `sample`', 0.05],
] as const;
const OF_DEFAULTS = 4;
const BOUNDS: Record<string, number> = { '10% of nodes missing: Band, an effect': AIMS.coverage };

async function outcomesOf(study: Study, stream: number, seed: number): Promise<number[]> {
  const arrays = nullProfiles(new Random(seed, 6e8 + stream), study);
  const peak = (position: number): number => (study.isSharp ? 0.03 * bump(position, 0.5, 0.03) : 0);
  const { positions, metrics } = arrays.tracts.tract0;
  metrics.fa = metrics.fa.map((profile, scan) =>
    Float64Array.from(
      profile,
      (value, node) => value + Number(arrays.covariates!.age[scan]) * peak(positions![node]),
    ),
  );
  const fits = await fitVariants(arrays, { ...MODEL, ...SHORT_CHAIN, seed }, VARIANTS);
  const band = (rows: LocalRow[], name: string): LocalRow[] =>
    rows.filter(({ tract, contrast }) => tract === 'tract0' && contrast === name);
  const finds = (rows: LocalRow[]): number =>
    findsAny(rows.filter(({ contrast }) => contrast === 'absent'));
  const holdsZero = (rows: LocalRow[]): number => covers(band(rows, 'absent'), () => 0);
  return [
    finds(fits.standard),
    holdsZero(fits.standard),
    covers(band(fits.standard, 'curved'), ({ position }) => peak(position) - 0.02 * position),
    covers(band(fits.standard, 'level'), ({ position }) => meanProfile(position)),
    ...[fits.wide, fits.sample].map(holdsZero),
    ...[fits.sample, fits.fdr, fits.sized, fits.paper].map(finds),
  ];
}

export async function bayesianNullRates(): Promise<string> {
  const defaults: string[][] = [];
  const options: string[][] = [];
  for (const [stream, [name, study]] of Object.entries(STUDIES).entries()) {
    const { replicates } = study;
    const outcomes: number[][] = [];
    for (const seed of range(replicates)) outcomes.push(await outcomesOf(study, stream, seed));
    const rates = COLUMNS.map(([column, nominal], at) => {
      const rate = mean(outcomes.map((outcome) => outcome[at]));
      if (at >= OF_DEFAULTS) return markedRate(rate, replicates, nominal);
      const cell = `${name}: ${column}`;
      const checked = column.startsWith('Band') ? checkedCoverage : checkedRate;
      return checked({ cell, rate, replicates, nominal, bound: BOUNDS[cell] });
    });
    const error = standardError(0.05, replicates).toFixed(3);
    defaults.push([name, String(replicates), error, ...rates.slice(0, OF_DEFAULTS)]);
    options.push([name, ...rates.slice(OF_DEFAULTS)]);
  }
  const names = COLUMNS.map(([name]) => name);
  return [
    markdownTable(
      ['Study', 'Studies', 'Monte Carlo error', ...names.slice(0, OF_DEFAULTS)],
      defaults,
    ),
    "The paper's options, on the same draws of the contrast that has no effect:",
    markdownTable(['Study', ...names.slice(OF_DEFAULTS)], options),
  ].join('\n\n');
}

/** How far the studies' short chain is from the default chains, and whether those converge. */
export async function bayesianChainLengths(): Promise<string> {
  const replicates = 6;
  const rows: string[][] = [];
  for (const [name, study] of Object.entries(STUDIES).slice(0, 3)) {
    const shifts: number[] = [];
    const widths: number[] = [];
    const converged: number[] = [];
    for (const seed of range(replicates)) {
      const arrays = nullProfiles(new Random(seed, 7e8), study);
      const long = await fitBayesianTract(arrays, { ...MODEL, seed });
      const short = await fitBayesianTract(arrays, { ...MODEL, ...SHORT_CHAIN, seed: seed + 100 });
      long.local.forEach(({ effect, se, lower, upper }, at) => {
        const other = short.local[at];
        shifts.push(((other.effect - effect) / se) ** 2);
        widths.push((other.upper - other.lower) / (upper - lower));
      });
      converged.push(...long.global.map((row) => row.converged));
    }
    rows.push([
      name,
      Math.sqrt(mean(shifts)).toFixed(3),
      mean(widths).toFixed(3),
      `${converged.filter(Boolean).length} of ${converged.length}`,
    ]);
  }
  const columns = ['RMS shift, in SDs', 'Ratio of band widths', 'Default curves that converged'];
  return `${markdownTable(['Study', ...columns], rows)}\n\n${replicates} studies each.`;
}
