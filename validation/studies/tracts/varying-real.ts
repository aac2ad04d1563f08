// The varying-coefficient model on three public studies.
import { existsSync } from 'node:fs';
import {
  varyingCoefficient,
  type VaryingCoefficientOptions,
  type VaryingTables,
} from '../../../src/index.js';
import { markdownTable } from '../../markdown.js';
import { inScratch } from '../../scratch.js';

const DATA = '../shared/data/tract-profiles';

export const REAL_STUDIES = {
  'refund-ms': {
    profiles: { FA: `${DATA}/refund-ms/DTI.csv` },
    tracts: 'cca',
    where: 'visit == 1 & ID != 2017',
    formula: '~ case + sex',
  },
  'unc-neonatal-twins': {
    profiles: `${DATA}/unc-neonatal-twins`,
    table: `${DATA}/unc-neonatal-twins/covariates.csv`,

    subject: 'famid',
    formula: '~ age_MRI + gender + scanner + scan_dir',
    contrasts: ['age_MRI', 'gender'],
  },
  'detect-cnv': {
    profiles: `${DATA}/detect-cnv/featuresA_RISH0.csv`,
    table: `${DATA}/detect-cnv/demogA.csv`,
    formula: '~ factor(Group)',
  },
} satisfies Record<string, Omit<VaryingCoefficientOptions, 'output'>>;

export async function varyingOnRealData(): Promise<string> {
  if (!existsSync(DATA)) return `Skipped: there is no ${DATA}.`;
  const rows: string[][] = [];
  for (const [name, options] of Object.entries(REAL_STUDIES)) {
    const { results } = await inScratch((output) => varyingCoefficient({ ...options, output }));
    const all = results.global as VaryingTables['global'];
    const shown =
      all.length > 10 ? all.toSorted((first, second) => first.p - second.p).slice(0, 3) : all;
    for (const { tract, metric, contrast, n, stat, p, p_adjusted: adjusted } of shown)
      rows.push([
        name,
        `${tract} ${metric}`,
        contrast,
        String(n),
        stat.toFixed(2),
        p.toFixed(4),
        adjusted.toFixed(4),
      ]);
  }
  return markdownTable(
    ['Data', 'Profile', 'Contrast', 'Scans', 'Statistic', 'p', 'Adjusted p'],
    rows,
  );
}
