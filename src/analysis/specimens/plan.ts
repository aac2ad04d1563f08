// The stage of any model of specimens' points.
import { blame, InputError } from '../../common/errors.js';
import { quote } from '../../common/wording.js';
import { readCovariates, Sample } from '../inputs/sample.js';
import type { TableOptions } from '../options/observations.js';
import type { Plan, PlanContext } from '../stage.js';
import { planOfSample } from '../table/plan.js';
import type { SpecimenMethod, Specimens } from './method.js';
import { readOneSet, readSpecimens } from './read.js';
import { responseSets } from './responses.js';

/** The option that names the points' file, with its value; and the same of a further specimen. */
export interface PointSources {
  points: [option: string, path: string | undefined];
  reference?: [option: string, path: string | undefined];
}

export async function planSpecimens(
  options: TableOptions & { response?: string[] },
  { points: [option, path], reference }: PointSources,
  method: SpecimenMethod,
  context: PlanContext,
): Promise<Plan> {
  const { response, table } = options;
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
  const further =
    reference?.[1] === undefined
      ? undefined
      : await blame(reference[0], () => readOneSet(reference[1]!, {}, context));
  return planOfSample(
    options,
    sample,
    method.plan({ sample, sets, reference: further, seed: context.seed }, context.warn),
    context,
  );
}
