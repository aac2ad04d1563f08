import type { PlanContext } from '../plan.js';
import type { Space } from './space.js';
import { surfaceSpace } from './surface.js';
import { volumeSpace } from './volume.js';

/** The space that a stage's options put its images in. */
export function chooseSpace({ surface }: { surface?: string }, context: PlanContext): Space {
  return surface === undefined ? volumeSpace(context) : surfaceSpace(surface, context);
}
