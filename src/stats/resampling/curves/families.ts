// Which tests along tracts are corrected together.
import { labelDistinct, positionsByLabel } from '../../../math/vectors.js';

export interface FamilySettings {
  acrossTracts: boolean;
  acrossContrasts: boolean;
}

interface Member {
  tract: string;
  metric: string;
  contrast: string;
  /** Joint tests of several metrics are a family apart from the tests of each. */
  isJoint?: boolean;
}

/** Gives each test its entry of what `correct` makes of its family. */
export function byFamily<Test extends Member, Result>(
  tests: readonly Test[],
  { acrossTracts, acrossContrasts }: FamilySettings,
  correct: (family: Test[]) => Result[],
): Result[] {
  const keys = tests.map(({ tract, metric, contrast, isJoint }) =>
    JSON.stringify([isJoint, acrossTracts || [tract, metric], acrossContrasts || contrast]),
  );
  const results: Result[] = [];
  for (const members of positionsByLabel(labelDistinct(keys)))
    correct(members.map((at) => tests[at])).forEach(
      (result, at) => (results[members[at]] = result),
    );
  return results;
}
