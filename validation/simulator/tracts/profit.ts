// Repeated tract profiles: the design of Koner, Park and Staicu (2021), and a clinic's.
import { zeros } from '../../../src/math/matrices.js';
import { Random } from '../../../src/math/probability/random.js';
import { addScaled, evenlySpaced, range } from '../../../src/math/vectors.js';

export interface VisitStudy {
  tracts: { tract: { positions: Float64Array; metrics: { fa: Float64Array[] } } };
  covariates: Record<'subject' | 'time' | 'group' | 'age', number[]>;
}

const sine = (at: number): number => Math.SQRT2 * Math.sin(2 * Math.PI * at);
const cosine = (at: number): number => Math.SQRT2 * Math.cos(2 * Math.PI * at);

/** The paper's eigenfunctions, both along the tract and in time. */
export const WAVES = [sine, cosine];

function emptyStudy(positions: Float64Array): VisitStudy {
  return {
    tracts: { tract: { positions, metrics: { fa: [] } } },
    covariates: { subject: [], time: [], group: [], age: [] },
  };
}

function addScan(
  { tracts, covariates }: VisitStudy,
  profile: Float64Array,
  row: Record<keyof VisitStudy['covariates'], number>,
): void {
  tracts.tract.metrics.fa.push(profile);
  for (const [name, values] of Object.entries(covariates)) values.push(row[name as 'time']);
}

export interface PaperDesign {
  subjects: number;
  visits: [fewest: number, most: number];
  /** The paper's delta. */
  change?: number;
}

export function paperVisits(
  { subjects, visits, change = 0 }: PaperDesign,
  seed: number,
): VisitStudy {
  const random = new Random(seed, 2 ** 30);
  const positions = evenlySpaced(0, 1, 101);
  const [usual, ...shapes] = [(at: number) => Math.cos((Math.PI * at) / 2), sine, cosine].map(
    (shape) => positions.map(shape),
  );
  const study = emptyStudy(positions);
  const draw = (variance: number): number => Math.sqrt(variance) * random.normal();
  for (const subject of range(subjects)) {
    const own = [4, 2, 3, 1].map(draw);
    for (const profile of zeros(visits[0] + random.below(visits[1] - visits[0] + 1), 101)) {
      const time = random.uniform();
      for (let node = 0; node < profile.length; node++) {
        const lag = time / 4 - positions[node];
        profile[node] = usual[node] + 5 * change * lag * lag * lag + draw(10);
      }
      addScaled(profile, own[0] * sine(time) + own[1] * cosine(time) + draw(2), shapes[0]);
      addScaled(profile, own[2] * sine(time) + own[3] * cosine(time) + draw(4 / 3), shapes[1]);
      addScan(study, profile, { subject, time, group: 0, age: 0 });
    }
  }
  return study;
}

export interface ClinicDesign {
  subjects: number;
  /** The standard deviation of subjects' yearly slopes. That of their levels is 1, and of a visit 0.3. */
  slopes: number;
  /** The share of nodes that are missing, at random. */
  missing?: number;
  /** Later scans lack the first fifth of the tract more often. */
  losesEnd?: boolean;
  /** Skewed scores, and noise that doubles in one group. */
  isUneven?: boolean;
  /** The mean change along the first direction, after some years. */
  change?: (years: number) => number;
}

/** All start at time 0. Three in ten are controls with one visit, and the rest have 2 to 8. */
export function clinicVisits(design: ClinicDesign, seed: number): VisitStudy {
  const { subjects, slopes, missing = 0, losesEnd, isUneven, change } = design;
  const random = new Random(seed, 2 ** 30);
  const positions = evenlySpaced(0, 1, 30);
  const shapes = [1, 0.6, 0.45, 0.3].map((size, order) =>
    positions.map((at) => size * (order ? Math.SQRT2 * Math.cos(Math.PI * order * at) : 1)),
  );
  const draw = (): number => (isUneven ? -Math.log(random.uniform()) - 1 : random.normal());
  const study = emptyStudy(positions);
  for (const subject of range(subjects)) {
    const group = Number(subject % 10 >= 3);
    const age = random.normal();
    const usual = positions.map((at) => 10 + 4 * sine(at) - group * (1 + at) + 0.3 * age);
    const own = shapes.map(() => [draw(), slopes * draw()]);
    const visits = group ? 2 + Math.floor(7 * random.uniform() ** 2.5) : 1;
    const noise = isUneven && subject % 2 ? 0.6 : 0.3;
    for (let visit = 0, time = 0; visit < visits; visit++, time += 0.25 + random.uniform()) {
      const profile = usual.map((value) => value + 0.2 * random.normal());
      own.forEach(([level, slope], at) =>
        addScaled(profile, level + slope * time + noise * draw(), shapes[at]),
      );
      addScaled(profile, change?.(time) ?? 0, shapes[0]);
      if (losesEnd && random.uniform() < time / 3) profile.fill(NaN, 0, 6);
      const seen = profile.map((value) => (random.uniform() < missing ? NaN : value));
      addScan(study, seen, { subject, time, group, age });
    }
  }
  return study;
}
