import { planFieldOrTracts } from '../../../analysis/field/plan-any.js';
import { planSpecimens } from '../../../analysis/specimens/plan.js';
import type { Plan, PlanContext } from '../../../analysis/stage.js';
import { InputError } from '../../../common/errors.js';
import type { IntrinsicStageOptions } from '../shared/options.js';
import { singleMethod } from '../shared/single.js';
import { intrinsicFieldMethod } from './on-fields.js';

export function planIntrinsic(given: IntrinsicStageOptions, context: PlanContext): Promise<Plan> {
  const sources = (['images', 'profiles', 'landmarks', 'response'] as const).filter(
    (option) => given[option] !== undefined,
  );
  if (sources.length !== 1)
    throw new InputError(
      'Give one of "images", "profiles", "landmarks" and "response".',
      sources[1],
    );
  if (given.template !== undefined && given.landmarks === undefined)
    throw new InputError('"template" is for landmarks. Leave it out.', 'template');
  if (given.images === undefined && given.profiles === undefined)
    return planSpecimens(
      given,
      { points: ['landmarks', given.landmarks], reference: ['template', given.template] },
      singleMethod(given),
      context,
    );
  return planFieldOrTracts(
    { ...given, tail: 'both' as const, zeros: 'data' as const },
    intrinsicFieldMethod,
    context,
  );
}
