import { blame, InputError } from '../../common/errors.js';
import { quote } from '../../common/wording.js';
import { readCovariates, Sample } from '../inputs/sample.js';
import type { Method } from '../method.js';
import type { TableOptions } from '../options/observations.js';
import type { PlanContext } from '../plan.js';
import type { FileStudy } from '../source.js';
import { tableStudy } from '../table/files.js';
import type { TablePlan } from '../table/method.js';
import type { Specimens } from './method.js';
import { readOneSet, readSpecimens } from './read.js';
import { responseSets } from './responses.js';

export type SpecimenFileOptions = TableOptions & { response?: string[]; template?: string };

export async function specimensFromFiles(
  options: SpecimenFileOptions,
  [option, path]: [option: string, path: string | undefined],
  method: Method<Specimens, TablePlan>,
  context: PlanContext,
): Promise<FileStudy> {
  const { response, table, template } = options;
  if ((path === undefined) === (response === undefined) || (response && !table))
    throw new InputError(`Give either ${quote(option)}, or "response" with a "table".`);
  const read = async (): Promise<Pick<Specimens, 'sample' | 'sets'>> => {
    if (!response) return blame(option, () => readSpecimens(path!, options, method, context));
    const sample = new Sample((await readCovariates(options, context))!, context.warn);
    const sets = responseSets(sample, response);
    sample.filter(options.where);
    return { sample, sets };
  };
  const { sample, sets } = await read();
  const reference =
    template === undefined
      ? undefined
      : await blame('template', () => readOneSet(template, {}, context));
  const planned = method.plan({ sample, sets, reference, seed: context.seed }, context.warn);
  return tableStudy(options, sample, planned, context);
}
