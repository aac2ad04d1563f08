// Null studies of change: real series of visits, at times that are made up.
import { centreOf } from '../../src/math/matrices.js';
import { positionsByLabel, range } from '../../src/math/vectors.js';
import type { Design } from './designs.js';

/**
 * Half of the subjects' visits run backwards, so each keeps a slope but the mean has none.
 * @param variable So many subjects have twice the noise, and are followed for three times as long.
 */
export function madeUpTimes(subjects: number, variable = 0): Design {
  return ({ rows, units }, random) => {
    const centre = centreOf(rows);
    const members = positionsByLabel(units!);
    const chosen = random.permutation(members.length).slice(0, subjects);
    const visits = chosen.flatMap((subject, at) => {
      const scans = random.uniform() < 0.5 ? members[subject] : members[subject].toReversed();
      const span = at < variable ? 6 : 2;
      const factor = at < variable ? 2 : 1;
      const times = range(scans.length).map(() => span * random.uniform());
      times.sort((first, second) => first - second);
      return scans.map((scan, visit) => ({
        profile: rows[scan].map((value, node) => centre[node] + factor * (value - centre[node])),
        unit: `u${at}`,
        time: times[visit],
      }));
    });
    const years = visits.map(({ time }) => time);
    return {
      images: visits.map(({ profile }) => profile),
      covariates: { unit: visits.map(({ unit }) => unit), years },
      formula: '~ 1',
      contrast: 'years',
      tested: years,
      subject: 'unit',
    };
  };
}
