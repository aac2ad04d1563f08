// Simulated tract profiles: smooth subject curves about an FA-like mean, with white noise on top.
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { writeTable } from '../../../src/io/table.js';
import { Random } from '../../../src/math/probability/random.js';
import { evenPositions, range } from '../../../src/math/vectors.js';

/** From 0 to 1. */
/** A random curve with a mean square near 1, whose correlation falls off over about a tenth of the tract. */
export function smoothCurve(
  positions: Float64Array,
  random: Random,
  draw = (): number => random.normal(),
): Float64Array {
  const curve = new Float64Array(positions.length);
  for (let wave = 0; wave < 12; wave++) {
    const amplitude = (draw() * (wave === 0 ? 0.6 : 0.75)) / Math.hypot(1, (wave / 3.5) ** 2);
    for (let node = 0; node < curve.length; node++)
      curve[node] += amplitude * Math.cos(Math.PI * wave * positions[node]);
  }
  return curve;
}

export function meanProfile(position: number, tract = 0): number {
  return (
    0.42 +
    0.16 * Math.sin(Math.PI * position ** (1.5 + tract / 4)) +
    0.04 * Math.sin(9 * position + tract)
  );
}

export function bump(position: number, centre: number, width = 0.1): number {
  return Math.exp(-0.5 * ((position - centre) / width) ** 2);
}

/** Makes each value missing with probability `share`, in place. */
export function dropNodes(profiles: readonly Float64Array[], share: number, random: Random): void {
  for (const profile of share > 0 ? profiles : [])
    for (let node = 0; node < profile.length; node++)
      if (random.uniform() < share) profile[node] = NaN;
}

export interface TractStudy {
  subjects: number;
  tracts: string[];
  nodes: number;
  seed: number;
}

const rounded = (value: number): number => Number(value.toFixed(4));
const subjectId = (subject: number): string => `sub-${String(subject + 1).padStart(2, '0')}`;

/** AFQ's long layout. In the first tract patients have lower FA and higher MD; in the last, FA falls with age. */
export async function writeTractStudy(
  folder: string,
  { subjects, tracts, nodes, seed }: TractStudy,
): Promise<void> {
  const random = new Random(seed);
  const positions = evenPositions(nodes);
  const people = range(subjects).map((subject) => ({
    id: subjectId(subject),
    isPatient: subject % 2,
    age: 20 + random.below(50),
    sex: random.below(2) ? 'F' : 'M',
  }));
  const rows = people.flatMap(({ id, isPatient, age }) =>
    tracts.flatMap((name, tract) => {
      const shared = smoothCurve(positions, random);
      const own = smoothCurve(positions, random);
      return Array.from(positions, (position, node) => {
        const lesion = tract === 0 ? 0.06 * isPatient * bump(position, 0.6) : 0;
        const ageing =
          tract === tracts.length - 1 ? 0.0016 * (age - 45) * bump(position, 0.3, 0.15) : 0;
        const fa =
          meanProfile(position, tract) -
          lesion -
          ageing +
          0.025 * shared[node] +
          0.008 * random.normal();
        const md =
          0.95 -
          0.3 * meanProfile(position, tract) +
          0.8 * lesion -
          0.015 * shared[node] +
          0.02 * own[node];
        return [id, name, node, rounded(fa), rounded(md + 0.01 * random.normal())];
      });
    }),
  );
  await mkdir(folder, { recursive: true });
  await writeTable(join(folder, 'nodes.csv'), ['subjectID', 'tractID', 'nodeID', 'fa', 'md'], rows);
  await writeTable(
    join(folder, 'participants.tsv'),
    ['participant_id', 'group', 'age', 'sex'],
    people.map(({ id, isPatient, age, sex }) => [id, isPatient ? 'patient' : 'control', age, sex]),
  );
}

/** The wide layout, with two to five visits each. FA falls over the years in part of the first tract. */
export async function writeTractVisits(
  path: string,
  { subjects, tracts, nodes, seed }: TractStudy,
): Promise<void> {
  const random = new Random(seed);
  const positions = evenPositions(nodes);
  const rows = range(subjects).flatMap((subject) => {
    const age = 20 + random.below(50);
    const lasting = tracts.map(() => smoothCurve(positions, random));
    return range(2 + random.below(4)).map((visit) => {
      const years = visit === 0 ? 0 : Number((visit + 0.6 * (random.uniform() - 0.5)).toFixed(2));
      const profiles = tracts.flatMap((_, tract) => {
        const passing = smoothCurve(positions, random);
        return Array.from(positions, (position, node) => {
          const decline = tract === 0 ? 0.008 * years * bump(position, 0.6, 0.15) : 0;
          const error =
            0.025 * lasting[tract][node] + 0.01 * passing[node] + 0.008 * random.normal();
          return rounded(meanProfile(position, tract) - decline + error);
        });
      });
      return [
        subjectId(subject),
        visit + 1,
        years,
        subject % 2 ? 'patient' : 'control',
        age,
        ...profiles,
      ];
    });
  });
  const columns = tracts.flatMap((tract) => range(nodes).map((node) => `${tract}_${node + 1}`));
  await writeTable(path, ['participant_id', 'visit', 'years', 'group', 'age', ...columns], rows);
}

/** The long layout, in which each subject has six positions of its own. Patients' FA is lower near 30 mm. */
export async function writeSparseProfiles(
  path: string,
  subjects: number,
  seed: number,
): Promise<void> {
  const random = new Random(seed);
  const rows = range(subjects).flatMap((subject) => {
    const steps = random
      .permutation(501)
      .slice(0, 6)
      .sort((first, second) => first - second);
    const positions = Float64Array.from(steps, (step) => step / 500);
    const own = smoothCurve(positions, random);
    return Array.from(positions, (position, at) => {
      const lesion = 0.05 * (subject % 2) * bump(position, 0.6, 0.15);
      const fa = meanProfile(position) - lesion + 0.025 * own[at] + 0.008 * random.normal();
      return [
        subjectId(subject),
        subject % 2 ? 'patient' : 'control',
        'CST_L',
        steps[at] / 10,
        rounded(fa),
      ];
    });
  });
  await writeTable(path, ['participant_id', 'group', 'tract', 'position', 'fa'], rows);
}
