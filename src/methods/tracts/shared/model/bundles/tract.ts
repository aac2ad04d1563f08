// One tract across a study: every subject's profiles in one direction, and the doubts about them.
import type { Warn } from '../../../../../common/errors.js';
import { listSome, quote } from '../../../../../common/wording.js';
import { measureArc } from '../../../../../domain/streamlines.js';
import {
  chooseDirection,
  type Direction,
  LEAST_AGREEMENT,
  type Side,
} from '../../../../../stats/elastic/orient.js';
import type { Bundle, BundleShape } from './bundle.js';
import { reverseCurve } from './resample.js';
import { type MapProfile, sampleMap, type ScalarMap } from './sample.js';

export interface Profile extends BundleShape {
  /** One for each map. */
  maps: MapProfile[];
}

export interface DirectedProfile extends Profile {
  /** Each node's distance along the core, in mm. */
  position: Float64Array;
  /** The cosine between its course and the other subjects'. */
  agreement: number;
}

export interface Tract extends Pick<Direction, 'start' | 'end' | 'isBorderline'> {
  profiles: DirectedProfile[];
}

/** A bundle with a greater share of its points off a map's grid is taken to be in another space. */
export const MOST_OUTSIDE = 0.5;
/** Greater shares than these draw a warning. */
const USUAL_GAPS = 0.1;
const USUAL_UNCLEAR = 0.2;

export function profileBundle(bundle: Bundle, maps: readonly ScalarMap[]): Profile {
  const profiles = maps.map((map) => sampleMap(bundle, map));
  for (const { values, outside } of profiles) if (outside > MOST_OUTSIDE) values.fill(NaN);
  return { ...bundle.shape, maps: profiles };
}

function turned(profile: Profile): Profile {
  const core = profile.core.slice();
  reverseCurve(core);
  return {
    ...profile,
    core,
    course: profile.course.map((step) => -step),
    reversed: profile.streamlines - profile.reversed,
    maps: profile.maps.map((map) => ({ ...map, values: map.values.toReversed() })),
  };
}

export function directTract(profiles: readonly Profile[], start?: Side): Tract {
  const { reverse, agreement, ...ends } = chooseDirection(
    profiles.map(({ course }) => course),
    start,
  );
  const directed = profiles.map((given, index) => {
    const profile = reverse[index] ? turned(given) : given;
    const position = new Float64Array(profile.core.length / 3);
    measureArc(profile.core, position);
    return { ...profile, position, agreement: agreement[index] };
  });
  return { ...ends, profiles: directed };
}

export interface TractNames {
  /** As a sentence starts. */
  tract: string;
  /** One for each profile; none if there is only one subject. */
  subjects: readonly string[];
  maps: readonly string[];
}

/** @param doubtsZeros The user has not said what 0 means. */
export function warnOfTract(
  tract: Tract,
  names: TractNames,
  doubtsZeros: boolean,
  warn: Warn,
): void {
  const warnWhere = (
    test: (profile: DirectedProfile) => boolean,
    sign: string,
    advice: string,
  ): void => {
    if (!tract.profiles.some(test)) return;
    const subjects = names.subjects.filter((_, index) => test(tract.profiles[index]));
    warn(
      `${names.tract} ${sign}${subjects.length > 0 ? ` for ${listSome(subjects)}` : ''}. ${advice}`,
    );
  };
  const warnOfMaps = (test: (map: MapProfile) => boolean, sign: string, advice: string): void => {
    const maps = names.maps.filter((_, index) =>
      tract.profiles.some((profile) => test(profile.maps[index])),
    );
    warnWhere((profile) => profile.maps.some(test), `${sign} ${listSome(maps.map(quote))}`, advice);
  };
  const [gaps, unclear] = [USUAL_GAPS, USUAL_UNCLEAR].map((share) => `over ${100 * share}% of its`);
  const sameSpace = 'Check that the bundle and the map are in one space.';
  warnOfMaps(
    ({ outside }) => outside > MOST_OUTSIDE,
    'lies mostly outside the image of',
    `Those profiles are left missing. ${sameSpace}`,
  );
  warnOfMaps(
    ({ outside, missing }) => outside <= MOST_OUTSIDE && missing > USUAL_GAPS,
    `has ${gaps} points outside the image, or on missing voxels, of`,
    sameSpace,
  );
  warnOfMaps(
    ({ zero }) => doubtsZeros && zero > USUAL_GAPS,
    `has ${gaps} points on zeros of`,
    `${sameSpace} If 0 marks the background, set "zeros: missing"; if it is a value, "zeros: data".`,
  );
  warnWhere(
    (profile) => profile.unclear > USUAL_UNCLEAR * profile.streamlines,
    `has ${unclear} streamlines running across the rest`,
    'Check that it is one bundle: its nodes may mix different places.',
  );
  warnWhere(
    ({ agreement }) => agreement < LEAST_AGREEMENT,
    "takes a course unlike the other subjects'",
    'Its nodes may not match theirs, or may run backwards. Check those bundles.',
  );
  if (tract.isBorderline)
    warn(
      `${names.tract} has no clearly ${tract.start} end. Its nodes run one way throughout this study, but might run the other way in another. Set "start" to a side that tells its ends apart.`,
    );
}
