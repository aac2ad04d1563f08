import type { Columns } from '../../../analysis/inputs/columns.js';
import { type WholeArrays, wholeFromArrays } from '../../../analysis/whole/arrays.js';
import { wholeFromFiles } from '../../../analysis/whole/files.js';
import { WHOLE_FILE_OPTIONS, type WholeAnalysis } from '../../../analysis/whole/source.js';
import { tableFromColumns } from '../../../stats/design/table.js';
import { jointMethod } from './method.js';
import type { JointOptions } from './options.js';
import { readVisits } from './subjects.js';

/** The covariates and the visits each need a column `id`. */
type JointArrays = WholeArrays & { visits: Columns };

export const analysis: WholeAnalysis<JointOptions & { visits: string }, JointArrays, 'visits'> = {
  fileOptions: [...WHOLE_FILE_OPTIONS, 'visits'],
  fromFiles: async (options, context) =>
    wholeFromFiles(options, jointMethod(options, await readVisits(options, context)), context),
  fromArrays(arrays, options, context) {
    const columns = arrays.visits ?? {};
    const id = [options.id, 'id'].find((name) => name !== undefined && name in columns);
    const table = tableFromColumns(columns, Object.values(columns)[0]?.length ?? 0);
    const visits = { ...table, source: '"visits"', id };
    return wholeFromArrays(arrays, options, jointMethod(options, visits), context);
  },
};
