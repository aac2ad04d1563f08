// Longitudinal studies after Li (2009, section 4.3): half the subjects have two visits, and half three.
import type { Random } from '../../src/math/probability/random.js';
import { range } from '../../src/math/vectors.js';

export interface Schedule {
  subject: string[];
  visit: number[];
  time: number[];
  group: number[];
}

export function visitSchedule(subjects: number, random: Random): Schedule {
  const rows = range(subjects).flatMap((subject) =>
    range(2 + ((subject >> 1) % 2)).map((visit) => ({ subject, visit })),
  );
  return {
    subject: rows.map(({ subject }) => `sub-${String(subject + 1).padStart(2, '0')}`),
    visit: rows.map(({ visit }) => visit + 1),
    time: rows.map(({ visit }) => visit + random.uniform()),
    group: rows.map(({ subject }) => subject % 2),
  };
}

/** One map a scan, of unit variance, that correlates at 0.7 with the subject's last. */
export function correlatedVisits({ visit }: Schedule, draw: () => Float64Array): Float64Array[] {
  const scans: Float64Array[] = [];
  for (const own of visit) {
    const last = scans.at(-1);
    scans.push(
      own === 1 ? draw() : draw().map((value, at) => 0.7 * last![at] + Math.sqrt(0.51) * value),
    );
  }
  return scans;
}
