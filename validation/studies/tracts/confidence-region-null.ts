// False positives and coverage of the confidence-region stage, as users run it.
import { existsSync } from 'node:fs';
import {
  fitConfidenceRegion,
  type FitConfidenceRegionOptions,
  type RegionTables,
} from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { addScaled, evenPositions, range, scale } from '../../../src/math/vectors.js';
import { regionModelOptions } from '../../../src/methods/tracts/confidence-region/options.js';
import { markdownTable } from '../../markdown.js';
import { markedRate, shareAtMost, standardError } from '../../rates.js';
import { firstMsVisits, MS_PROFILES } from '../../refund.js';
import { type CurveMaker, maternCurves } from '../../simulator/tracts/matern.js';
import { dropNodes, smoothCurve } from '../../simulator/tracts/tracts.js';
import { checkedCoverage, checkedRate, type Measurement, skipPart } from '../../verdict.js';

const POSITIONS = evenPositions(50);
const TRACTS_A_STUDY = 50;

/** As in the sample data. */
const tractLike =
  (draw = (random: Random): number => random.normal()): CurveMaker =>
  (count, random) =>
    range(count).map(() =>
      smoothCurve(POSITIONS, random, () => draw(random)).map(
        (value) => value + 0.3 * random.normal(),
      ),
    );
const rough = maternCurves('rough', POSITIONS);

interface Scenario {
  /** Subjects in one group, or in each of two. */
  groups: number[];
  curves?: CurveMaker;
  /** The first group's standard deviation. */
  spread?: number;
  missing?: number;
  /** Subjects have from one to three scans, and there is a covariate. */
  hasVisits?: boolean;
}

type Rates = Record<'p' | 'bands' | 'components', number[]>;

/** Each tract of a simulated study is one replicate. */
async function replicate(
  { groups, curves = tractLike(), spread = 1, missing = 0, hasVisits }: Scenario,
  options: FitConfidenceRegionOptions,
  replicates: number,
): Promise<Rates> {
  const rates: Rates = { p: [], bands: [], components: [] };
  const members = groups.flatMap((size, group) => range(size).map(() => group));
  const subject = members.flatMap((_, id) => range(hasVisits ? 1 + (id % 3) : 1).map(() => id));
  const group = subject.map((id) => members[id]);
  const formula = groups.length === 1 ? '~ 1' : hasVisits ? '~ group + age' : '~ group';
  for (let seed = 0; seed < replicates / TRACTS_A_STUDY; seed++) {
    const random = new Random(seed, members.length);
    const age = group.map((membership) => membership + random.normal());
    const tracts = range(TRACTS_A_STUDY).map((tract) => {
      const lasting = curves(members.length, random);
      const fa = hasVisits ? curves(subject.length, random) : lasting;
      fa.forEach((profile, scan) => {
        if (hasVisits) addScaled(profile, 2, lasting[subject[scan]]);
        if (hasVisits) addScaled(profile, age[scan], POSITIONS);
        if (group[scan] === 0) scale(profile, spread);
      });
      dropNodes(fa, missing, random);
      return [tract, { metrics: { fa } }] as const;
    });
    const fit = await fitConfidenceRegion(
      { tracts: Object.fromEntries(tracts), covariates: { subject, group, age } },
      {
        formula,
        contrasts: { tested: groups.length === 1 ? 'intercept' : 'group' },
        subject: 'subject',
        resamples: 2000,
        threads: 1,
        seed,
        ...options,
      },
    );
    const misses = (rows: RegionTables['local' | 'components']): Set<string> =>
      new Set(rows.filter((row) => row.lower > 0 || row.upper < 0).map((row) => row.tract));
    const bands = misses(fit.local);
    const components = misses(fit.components);
    for (const { tract, p } of fit.global) {
      rates.p.push(p);
      rates.bands.push(Number(bands.has(tract)));
      rates.components.push(Number(components.has(tract)));
    }
  }
  return rates;
}

const size = (cell: string, p: number[], nominal = 0.05): Measurement => ({
  cell,
  rate: shareAtMost(p, nominal),
  replicates: p.length,
  nominal,
});
const coverage = (cell: string, misses: number[]): Measurement => ({
  cell,
  rate: shareAtMost(misses, 0),
  replicates: misses.length,
  nominal: 0.95,
});
const unjudged = ({ rate, replicates, nominal }: Measurement): string =>
  markedRate(rate, replicates, nominal);
const caption = (replicates: number): string =>
  `${replicates} studies a row; Monte Carlo error ${standardError(0.05, replicates).toFixed(3)} at 0.05.`;

/** The real callosal profiles of first visits, in a random order. */
async function shuffledMs(): Promise<CurveMaker> {
  const { profiles } = await firstMsVisits();
  return (count, random) =>
    random
      .permutation(profiles.length)
      .slice(0, count)
      .map((row) => profiles[row].slice());
}

export async function regionDefaultRates(replicates = 2000): Promise<string> {
  const skewed = tractLike((random) => -Math.log(random.uniform()) - 1);
  const scenarios: Record<string, Scenario> = {
    'A mean of 8': { groups: [8] },
    'A mean of 25, rough': { groups: [25], curves: rough },
    'The same, 10% missing': { groups: [25], curves: rough, missing: 0.1 },
    'A mean of 100, rough': { groups: [100], curves: rough },
    '5 against 5': { groups: [5, 5] },
    '24 against 24': { groups: [24, 24] },
    '24 against 24, 10% missing': { groups: [24, 24], missing: 0.1 },
    '32 with SD 3 against 32, rough': { groups: [32, 32], curves: rough, spread: 3 },
    '42 against 99, rough': { groups: [42, 99], curves: rough },
    '42 against 99, 10% missing': { groups: [42, 99], missing: 0.1 },
    '8 against 88': { groups: [8, 88] },
    '8 against 88, 10% missing': { groups: [8, 88], missing: 0.1 },
    '8 with SD 3 against 88': { groups: [8, 88], spread: 3 },
    '8 against 88, skewed': { groups: [8, 88], curves: skewed },
    '15 against 15, repeated scans, age': { groups: [15, 15], hasVisits: true },
  };
  if (existsSync(MS_PROFILES)) {
    const curves = await shuffledMs();
    scenarios['Real, shuffled, 42 against 100'] = { groups: [42, 100], curves };
    scenarios['Real, shuffled, 8 against 88'] = { groups: [8, 88], curves };
  } else skipPart(`its real rows need ${MS_PROFILES}.`);
  const rows: string[][] = [];
  for (const [name, scenario] of Object.entries(scenarios)) {
    const { p, bands, components } = await replicate(scenario, {}, replicates);
    rows.push([
      name,
      checkedRate(size(`${name}: p ≤ 0.05`, p)),
      checkedRate(size(`${name}: p ≤ 0.005`, p, 0.005)),
      checkedCoverage(coverage(`${name}: Band covers`, bands)),
      checkedCoverage(coverage(`${name}: Intervals cover`, components)),
    ]);
  }
  const columns = ['Null study', 'p ≤ 0.05', 'p ≤ 0.005', 'Band covers', 'Intervals cover'];
  return `${caption(replicates)}\n\n${markdownTable(columns, rows)}`;
}

/** The paper's options that the stage warns of in samples this small. */
const INVALID_VARIANTS = ['region: mahalanobis', 'calibration: normal', 'calibration: t'];

export async function regionVariantRates(replicates = 1000): Promise<string> {
  const variants: Record<string, FitConfidenceRegionOptions> = {
    ...Object.fromEntries(
      regionModelOptions.region
        .unwrap()
        .options.map((region) => [`region: ${region}`, { region, band: 'none' }]),
    ),
    'calibration: normal': { calibration: 'normal' },
    'calibration: t': { calibration: 't' },
    'band: ellipsoid': { band: 'ellipsoid' },
    'smoothing: 10': { smoothing: 10 },
    'smoothing: cross-validated': { smoothing: 'cross-validated' },
  };
  const rows: string[][] = [];
  for (const [name, options] of Object.entries(variants)) {
    const row = [`\`${name}\``];
    const isJudged = !INVALID_VARIANTS.includes(name);
    const showSize = isJudged ? checkedRate : unjudged;
    const showCoverage = isJudged ? checkedCoverage : unjudged;
    for (const groups of [
      [15, 15],
      [8, 88],
    ]) {
      const { p, bands } = await replicate({ groups }, options, replicates);
      const design = `${name}, ${groups.join(' against ')}`;
      row.push(
        showSize(size(`${design}: p ≤ 0.05`, p)),
        options.band === 'none' ? '' : showCoverage(coverage(`${design}: Band covers`, bands)),
      );
    }
    rows.push(row);
  }
  const columns = ['Option', '15 against 15: p ≤ 0.05', 'Band covers', '8 against 88: p ≤ 0.05'];
  return `${caption(replicates)}\n\n${markdownTable([...columns, 'Band covers'], rows)}`;
}
