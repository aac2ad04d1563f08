import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { writeImage } from '../../../src/io/nifti/write.js';
import { type Cell, writeTable } from '../../../src/io/table.js';
import { flatten } from '../../../src/math/matrices.js';
import { Random } from '../../../src/math/probability/random.js';
import { range } from '../../../src/math/vectors.js';
import { EXTRAS } from '../../../src/methods/manifolds/medial-regression/model/atoms.js';
import { densityDraws, hook, unevenly } from '../curves.js';
import {
  arch,
  CUBES,
  CUBES_FRAME,
  jittered,
  medialAtom,
  misplaced,
  photograph,
  type Points,
  tensorParts,
} from '../shapes.js';

const COUNT = 40;

export const longRows = (id: string, points: Points, digits = 2): Cell[][] =>
  points.map((own, at) => [id, at + 1, ...own.map((value) => value.toFixed(digits))]);

export async function writeShapeSamples(root: string): Promise<void> {
  const folder = join(root, 'shapes');
  const tensorFolder = join(root, 'tensors');
  const random = new Random(10);
  for (const own of [folder, tensorFolder]) await mkdir(own, { recursive: true });
  const people = range(COUNT).map((at) => ({
    id: `sub-${String(at + 1).padStart(2, '0')}`,
    ill: at % 2,
    age: 20 + random.below(50),
  }));
  for (const path of [join(folder, 'subjects.tsv'), join(tensorFolder, 'participants.tsv')])
    await writeTable(
      path,
      ['participant_id', 'group', 'age'],
      people.map(({ id, ill, age }) => [id, ill ? 'patient' : 'control', age]),
    );
  const write = (name: string, columns: string[], rows: Cell[][]): Promise<void> =>
    writeTable(join(folder, name), ['subject', 'landmark', ...columns], rows);
  for (const [name, count] of [
    ['landmarks.csv', 6],
    ['outlines.csv', 24],
  ] as const)
    await write(
      name,
      ['x', 'y'],
      people.flatMap(({ id, ill, age }) =>
        longRows(id, misplaced(jittered(arch(3 * ill, count, 9 + age / 15), 0.4, random), random)),
      ),
    );
  await writeTable(
    join(folder, 'atoms.csv'),
    ['subject', 'atom', 'x', 'y', 'z', ...EXTRAS],
    people.flatMap(({ id, ill }) =>
      longRows(
        id,
        range(8).map((atom) => medialAtom(atom, atom < 2 ? 0.3 * ill : 0, random)),
      ),
    ),
  );

  const lines = new Random(11);
  const draws = new Random(12);
  await write(
    'curves.csv',
    ['x', 'y'],
    people.flatMap(({ id, ill, age }) =>
      longRows(
        id,
        jittered(
          unevenly(hook(ill + age / 100 + 0.2 * lines.normal()), 12 + lines.below(8), lines),
          0.1,
          lines,
        ),
      ),
    ),
  );
  await writeTable(
    join(root, 'clinical', 'draws.csv'),
    ['subject', 'fa'],
    people.flatMap(({ id }) => densityDraws(30, draws).draws.map((own) => [id, own.toFixed(3)])),
  );

  const design = [...CUBES_FRAME, 1, 3, 6, 11, 15].map((label) => CUBES[label - 1]);
  await write('design.csv', ['x', 'y', 'z'], longRows('design', design, 0));
  await write(
    'photographs.csv',
    ['x', 'y', 'view'],
    people.slice(0, 20).flatMap(({ id }) => {
      const made = jittered(design, 0.05, random);
      return ['left', 'right'].flatMap((view, at) =>
        longRows(id, photograph(made, at - 0.3 + 0.1 * random.normal())).map((row) => [
          ...row,
          view,
        ]),
      );
    }),
  );

  const molecule = range(14).map((at) => [
    1.3 * at * (1 - at / 40),
    2 * Math.sin(at) * (1 + at / 10),
    Math.cos(2 * at),
  ]);
  await write(
    'molecules.csv',
    ['x', 'y', 'z', 'charge', 'class'],
    range(6).flatMap((at) => {
      const points = misplaced(jittered(molecule, 0.05, random), random, false).map((own, atom) => [
        ...own,
        atom === 13 && at % 2 ? -1 : 1 + Math.sin(atom / 2) / 2,
      ]);
      return longRows(
        `m${at + 1}`,
        random.permutation(14).map((atom) => points[atom]),
      ).map((row) => [...row, at % 2 ? 'active' : 'inactive']);
    }),
  );

  const parts = Object.values(
    tensorParts(
      (subject, voxel) => (voxel % 6 < 2 ? 0.25 * people[subject].ill : 0),
      [COUNT, 72],
      random,
    ),
  );
  const affine = range(4).map((row) =>
    range(4).map((column) => (row === column ? (row < 3 ? 2 : 1) : 0)),
  );
  for (const [at, { id }] of people.entries())
    await writeImage(
      join(tensorFolder, `${id}.nii.gz`),
      {
        shape: [6, 6, 2, 1, 6],
        affine,
        data: Float32Array.from(flatten(parts.map((own) => own[at]))),
      },
      { intent: 'symmetric-matrix', parameters: [3] },
    );
}
