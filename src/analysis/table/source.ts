import { type Columns, TABLE_FILE_OPTIONS } from '../inputs/columns.js';
import { readCovariates, Sample } from '../inputs/sample.js';
import type { Method, Study } from '../method.js';
import type { TableOptions } from '../options/observations.js';
import type { Analysis } from '../source.js';
import { sampleOfTable, tableOnArrays, type TableResult } from './arrays.js';
import { tableStudy } from './files.js';
import type { TablePlan } from './method.js';

export type TableAnalysis<Options> = Analysis<
  Options & TableOptions & { table: string },
  Columns,
  TableResult,
  (typeof TABLE_FILE_OPTIONS)[number]
>;

/** A table alone. */
export function tableSource<Options>(
  methodFor: (options: Options) => Method<Study, TablePlan>,
): TableAnalysis<Options> {
  return {
    fileOptions: TABLE_FILE_OPTIONS,
    async fromFiles(options, context) {
      const { seed, warn } = context;
      const method = methodFor(options);
      const sample = new Sample((await readCovariates(options, context))!, warn);
      sample.filter(options.where);
      return tableStudy(options, sample, method.plan({ sample, seed }, warn), context);
    },
    fromArrays(columns, given, { seed, warn }) {
      const options = given as Options & TableOptions;
      const method = methodFor(options);
      const sample = sampleOfTable(columns, options, warn);
      return tableOnArrays(sample, method.plan({ sample, seed }, warn));
    },
  };
}
