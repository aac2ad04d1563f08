// A cohort with genotypes, a hidden confounder, a repeated score and conversions.
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { writeTable } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { mean, range } from '../../../src/math/vectors.js';
import { normals } from '../prediction/predictors.js';

const SUBJECTS = 200;
const NODES = 30;
const VARIANTS = 12;
const bump = (node: number, centre: number): number =>
  Math.exp(-(((node / (NODES - 1) - centre) / 0.2) ** 2));

export async function writeCausalSamples(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true });
  const random = new Random(4);
  const people: (string | number)[][] = [];
  const profiles: (string | number)[][] = [];
  const visits: (string | number)[][] = [];
  for (const subject of range(SUBJECTS)) {
    const id = `sub-${String(subject + 1).padStart(3, '0')}`;
    const genotypes = range(VARIANTS).map(() => random.below(2) + random.below(2));
    const [hidden, tilt, own] = normals(3, random);
    const departures = range(NODES).map((node) =>
      range(9).reduce(
        (sum, at) => sum + 0.025 * (genotypes[at] - 1) * bump(node, at % 2 ? 0.65 : 0.35),
        0.01 * hidden + 0.01 * tilt * (node / NODES - 0.5) + 0.005 * random.normal(),
      ),
    );
    const signal = mean(departures.map((value, node) => 120 * value * bump(node, 0.5)));
    const level = signal + own;
    const time = Math.log1p(-2 * Math.log(random.uniform()) * Math.exp(0.5 * level)) / 0.25;
    const censored = 3 + 5 * random.uniform();
    const years = Math.max(0.01, Number(Math.min(time, censored).toFixed(2)));
    people.push([
      id,
      60 + random.below(25),
      (signal + genotypes[0] + genotypes[10] - 2 * hidden + random.normal()).toFixed(2),
      years,
      Number(time <= censored),
      ...genotypes,
    ]);
    profiles.push([
      id,
      ...departures.map((value, node) => (0.4 + 0.1 * bump(node, 0.5) + value).toFixed(4)),
    ]);
    for (const year of range(Math.floor(years) + 1))
      visits.push([id, year, (25 + level - 0.5 * year + 0.6 * random.normal()).toFixed(1)]);
  }
  const write = (name: string, columns: string[], rows: (string | number)[][]): Promise<void> =>
    writeTable(
      join(folder, name),
      ['participant_id', ...columns],
      rows.map(([id, ...values]) => [id, ...values.map(Number)]),
    );
  await write(
    'participants.tsv',
    ['age', 'score', 'years', 'converted', ...range(VARIANTS).map((at) => `rs${at + 1}`)],
    people,
  );
  await write(
    'profiles.csv',
    range(NODES).map((node) => `fornix_${node + 1}`),
    profiles,
  );
  await write('visits.tsv', ['time', 'memory'], visits);
}
