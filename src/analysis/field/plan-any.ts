// Sends a model of a field to its images or to its profiles.
import { InputError } from '../../common/errors.js';
import { kebabCase, quote } from '../../common/wording.js';
import { settleInference } from '../options/inference.js';
import type { ProfileOptions } from '../options/profiles.js';
import type { Plan, PlanContext } from '../stage.js';
import type { MethodFor } from './method.js';
import type { FieldStageOptions } from './plan.js';

type Options = FieldStageOptions &
  Omit<ProfileOptions, 'profiles'> &
  Partial<ProfileOptions> & { acrossTracts: boolean };

export async function planFieldOrTracts<Own extends Options>(
  given: Own,
  methodFor: MethodFor<Own>,
  context: PlanContext,
): Promise<Plan> {
  const { profiles } = given;
  if (profiles === undefined)
    return (await import('./plan.js')).planField(given, methodFor, context);
  const rival = (['images', 'measures', 'imageCovariates'] as const).find(
    (option) => given[option] !== undefined,
  );
  if (rival)
    throw new InputError(
      `${quote(kebabCase(rival))} and "profiles" cannot be analysed together. Give each its own stage.`,
      rival,
    );
  // A pipeline's defaults may well give these to every stage.
  for (const option of ['mask', 'surface'] as const)
    if (given[option] !== undefined)
      context.warn(`${quote(option)} is for images, so it is not used with profiles.`);
  const [{ planTracts }, { onTracts }] = await Promise.all([
    import('../tract/plan.js'),
    import('./on-tracts.js'),
  ]);
  const options = settleInference({ ...given, profiles }, 'tract', context.warn);
  return planTracts(options, onTracts<typeof options>(methodFor, options), context);
}
