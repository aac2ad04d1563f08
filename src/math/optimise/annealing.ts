// Annealing evolutionary stochastic approximation Monte Carlo (Liang 2011): a population sampler that
// is pushed out of the bands of energy that it has already visited.
import type { Random } from '../probability/random.js';
import { range, sum } from '../vectors.js';

const MEMBERS = 50;
const BAND = 0.2;
const REACH = 50;
const PATIENCE = 5000;
const SPREAD = 1.5;

/** The best point seen. The energy should be like minus a log-likelihood, and the parameters of about unit size. */
export function anneal(
  energy: (point: Float64Array) => number,
  start: Float64Array,
  moves: number,
  random: Random,
): Float64Array {
  const members: Float64Array[] = range(MEMBERS).map((at) =>
    start.map((value) => value + (at > 0 ? SPREAD * random.normal() : 0)),
  );
  const energies = members.map(energy);
  const visits = new Map<number, number>();
  let best = start;
  let least = energies[0];
  let lowestTotal = sum(energies);
  const bandOf = (total: number): number => Math.floor(total / BAND);

  const propose = (
    changes: [member: number, point: Float64Array][],
    logRatio: number,
    gain: number,
  ): void => {
    const before = sum(energies);
    const fresh = changes.map(([, point]) => energy(point));
    const after = before + sum(changes.map(([member], at) => fresh[at] - energies[member]));
    fresh.forEach((cost, at) => cost < least && ([best, least] = [changes[at][1], cost]));
    const bias = (visits.get(bandOf(before)) ?? 0) - (visits.get(bandOf(after)) ?? 0);
    if (
      after <= lowestTotal + REACH &&
      Math.log(random.uniform()) < before - after + bias + logRatio
    )
      changes.forEach(
        ([member, point], at) => ([members[member], energies[member]] = [point, fresh[at]]),
      );
    const total = sum(energies);
    lowestTotal = Math.min(lowestTotal, total);
    visits.set(bandOf(total), (visits.get(bandOf(total)) ?? 0) + gain);
  };

  for (let turn = 1; turn <= moves; turn++) {
    const gain = PATIENCE / Math.max(PATIENCE, turn);
    const kind = random.uniform();
    const first = random.below(MEMBERS);
    const second = (first + 1 + random.below(MEMBERS - 1)) % MEMBERS;
    const firstMembers = members[first];
    const other = members[second];
    const cut = random.below(start.length);
    if (kind < 0.1) {
      // Mutations, of one coordinate or of all, at a scale that is itself drawn.
      for (const member of range(MEMBERS)) {
        const step = 10 ** (-2 * random.uniform());
        const place = random.below(start.length);
        propose(
          [
            [
              member,
              members[member].map(
                (value, at) => value + (kind < 0.05 || at === place ? step * random.normal() : 0),
              ),
            ],
          ],
          0,
          gain / MEMBERS,
        );
      }
    } else if (kind < 0.4) {
      const crossed = (head: Float64Array, tail: Float64Array): Float64Array =>
        head.map((value, at) => (at <= cut ? value : tail[at]));
      propose(
        [
          [first, crossed(firstMembers, other)],
          [second, crossed(other, firstMembers)],
        ],
        0,
        gain,
      );
    } else if (kind < 0.7) {
      const logStretch = random.normal() / 2;
      propose(
        [
          [
            first,
            firstMembers.map((value, at) => other[at] + Math.exp(logStretch) * (value - other[at])),
          ],
        ],
        start.length * logStretch,
        gain,
      );
    } else {
      const share = 2 * random.uniform() - 1;
      propose([[first, firstMembers.map((value, at) => value + share * other[at])]], 0, gain);
    }
  }
  return best;
}
