// The Bayesian tract model, with its default chains, on a public study.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { bayesianTract } from '../../../src/index.js';
import { markdownTable } from '../../markdown.js';
import { MS_PROFILES } from '../../refund.js';
import { inScratch } from '../../scratch.js';

export async function bayesianOnRealData(): Promise<string> {
  if (!existsSync(MS_PROFILES)) return `Skipped: there is no ${MS_PROFILES}.`;
  const rows = await inScratch(async (output) => {
    const model = { where: 'visit == 1', formula: '~ case + sex' };
    const { outputs } = await bayesianTract({ profiles: { FA: MS_PROFILES }, ...model, output });
    return parse<Record<string, string>>(readFileSync(join(output, outputs.global)), {
      columns: true,
    });
  });
  return markdownTable(
    ['Tract', 'Contrast', 'Subjects', 'Largest statistic', 'Significant nodes', 'R-hat', 'ESS'],
    rows.map(({ tract, contrast, n, stat, significant_nodes: nodes, rhat, ess }) => [
      tract,
      contrast,
      n,
      Number(stat).toFixed(2),
      nodes,
      Number(rhat).toFixed(3),
      Number(ess).toFixed(0),
    ]),
  );
}
