// The DTI data of the R package refund: callosal FA in multiple sclerosis, collected at Johns Hopkins
// University and the Kennedy-Krieger Institute.
import { resolve } from 'node:path';
import { readTable } from '../src/index.js';
import { type Rows, transpose } from '../src/math/matrices.js';
import { range } from '../src/math/vectors.js';
import { textColumn } from '../src/stats/design/table.js';

export const MS_PROFILES = resolve('../shared/data/tract-profiles/refund-ms/DTI.csv');

export async function firstMsVisits(): Promise<{
  profiles: Rows;
  covariates: Record<'case' | 'sex', number[]>;
}> {
  const table = await readTable(MS_PROFILES);
  const visits = textColumn(table, 'visit');
  const cells = (name: string): (string | undefined)[] =>
    textColumn(table, name).filter((_, row) => visits[row] === '1');
  return {
    profiles: transpose(range(93).map((node) => cells(`cca_${node + 1}`).map(Number))),
    covariates: {
      case: cells('case').map(Number),
      sex: cells('sex').map((own) => Number(own === 'female')),
    },
  };
}
