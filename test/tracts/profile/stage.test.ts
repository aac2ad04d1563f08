import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { joinStreamlines, packStreamlines } from '../../../src/domain/streamlines.js';
import {
  profile,
  readImage,
  readStreamlines,
  readTable,
  sampleBundle,
  writeImage,
} from '../../../src/index.js';
import { writeTck } from '../../../src/io/streamlines/tck.js';
import { mean, range } from '../../../src/math/vectors.js';
import { textColumn } from '../../../src/stats/design/table.js';
import { outputPath, sample, scratch } from '../../support/files.js';
import { expectClose } from '../../support/numbers.js';
import { voxtract } from '../../support/programs.js';
import { mapOf, shifted, trkBytes, trxBytes } from './support.js';

const IDS = ['sub-1', 'sub-2', 'sub-10'];
const sideways = (sign) => shifted((along) => [sign * (40 * along - 20), 0, 0], [[0, 0, 0]]);
const UPWARDS = shifted(
  (along) => [4, 0, 30 * along],
  [
    [0, 1, 0],
    [0, -1, 0],
  ],
);
const RAMP = mapOf((x, _, z) => x + z);
const raised = (level) => ({ ...RAMP, data: RAMP.data.map((value) => value + level) });

async function records(folder, key) {
  const { columns, rows } = await readTable(outputPath(folder, key));
  return rows.map(({ cells }) => Object.fromEntries(columns.map((name, at) => [name, cells[at]])));
}

/** Each subject's map is x + z plus 100, 200 or 300. The second's CC is stored backwards. */
async function study(files = {}) {
  const folder = scratch({
    'people.csv': `participant_id,age\n${IDS.map((id) => `${id},30`).join('\n')}`,
    ...files,
  });
  const at = (name) => join(folder, name);
  for (const [index, id] of IDS.entries()) {
    mkdirSync(at(id), { recursive: true });
    await writeImage(at(`${id}/fa.nii`), raised(100 * (index + 1)));
    await writeTck(at(`${id}/${id}_CC.tck`), sideways(index === 1 ? -1 : 1));
    writeFileSync(at(`${id}/${id}_CST.trk`), trkBytes(UPWARDS));
  }
  const run = async (options = {}) => {
    const summary = await profile({
      table: at('people.csv'),
      maps: { fa: at('{participant_id}/fa.nii') },
      nodes: 3,
      bundles: at('{participant_id}/{participant_id}_*'),
      output: at('out'),
      ...options,
    });
    const rows = await records(at('out'), 'profiles');
    const fa = (tract) => rows.filter((row) => row.tract === tract).map((row) => Number(row.fa));
    return { summary, rows, fa, warnings: summary.warnings.join('\n') };
  };
  return { at, run };
}

const CC = [80, 100, 120, 180, 200, 220, 280, 300, 320];
const CST = [104, 119, 134, 204, 219, 234, 304, 319, 334];

test("each subject's own bundles give a long table in one direction", async () => {
  const { at, run } = await study();
  const { rows, fa, summary } = await run();
  expect(Object.entries(rows[1]).join(' ')).toBe(
    'participant_id,sub-1 tract,CC node,2 position,20 fa,100',
  );
  expect([fa('CC'), fa('CST'), summary.warnings]).toEqual([CC, CST, []]);
  const checks = await records(at('out'), 'bundles');
  expect(checks.map(({ reversed }) => reversed).join()).toBe('0,1,1,1,0,1');
  expect(checks[1]).toMatchObject({
    tract: 'CST',
    start: 'inferior',
    streamlines: '2',
    length: '30',
    outside: '0',
  });
  expect((await records(at('out'), 'pairing')).at(-1).path).toMatch(/sub-10_CST.trk$/);
  expect((await run({ start: { CC: 'right' } })).fa('CC').slice(3, 6)).toEqual([220, 200, 180]);
});

test('every way of naming maps and bundles gives the same profiles', async () => {
  const both = trxBytes(joinStreamlines([UPWARDS, sideways(1)]), { CC: [2], CST: [0, 1] });
  const { at, run } = await study({ 'atlas.trx': both, 'atlas/CST.trk': trkBytes(UPWARDS) });
  await writeTck(at('atlas/CC.tck'), sideways(-1));
  const data = Float32Array.from([100, 200, 300].flatMap((level) => [...raised(level).data]));
  await writeImage(at('all.nii'), { ...RAMP, shape: [...RAMP.shape, 3], data });
  for (const options of [
    { bundles: at('atlas/*'), maps: { fa: at('sub-*/fa.nii') } },
    { bundles: at('atlas.trx'), maps: { fa: at('all.nii') } },
    { bundles: { CC: at('atlas.trx'), CST: at('{participant_id}/*.trk') } },
    { bundles: at('{participant_id}/{participant_id}_*.t?k') },
    { bundles: at('{participant_id}/{participant_id}_*.{trk,tck}') },
    { bundles: [at('atlas/CC.tck'), at('{participant_id}/{participant_id}_CST.trk')] },
  ]) {
    const { fa, warnings } = await run(options);
    expect([fa('CC'), fa('CST'), warnings]).toEqual([CC, CST, '']);
  }
  await expect(run({ bundles: { CST_: at('atlas.trx') } })).rejects.toThrow(/Did you mean "CST"/);
});

test('an absent, empty or misplaced bundle costs only its own profile', async () => {
  const { at, run } = await study();
  rmSync(at('sub-1/sub-1_CC.tck'));
  await writeTck(at('sub-2/sub-2_CC.tck'), packStreamlines([]));
  writeFileSync(at('sub-1/sub-1_CST.trk'), '');
  writeFileSync(
    at('sub-2/sub-2_CST.trk'),
    trkBytes(shifted((along) => [0, 0, 35 + 30 * along], [[0, 0, 0]])),
  );
  const { fa, warnings } = await run();
  expect([fa('CC'), fa('CST')]).toEqual([CC.slice(6), [NaN, NaN, NaN, ...CST.slice(6)]]);
  expect(warnings).toMatch(/"CC" has no bundle, and so no profile, for sub-1\./);
  expect(warnings).toMatch(/"CC" has no streamlines, and so no profile, for sub-2\./);
  expect(warnings).toMatch(/"CST" lies mostly outside the image of "fa" for sub-2\./);
});

test("a TRX file without the tract's group is not taken whole", async () => {
  const all = joinStreamlines([UPWARDS, sideways(1)]);
  const { at, run } = await study({
    'sub-1/all.trx': trxBytes(all),
    'sub-2/all.trx': trxBytes(all, { CST: [0, 1] }),
    'sub-10/all.trx': trxBytes(all, { CC: [2] }),
  });
  expect((await run({ bundles: { CC: at('{participant_id}/all.trx') } })).fa('CC')).toEqual(
    CC.slice(6),
  );
});

test('repeated identifiers bring the columns that tell rows apart, even after a filter', async () => {
  const table = 'id,age,visit,folder\nA,30,1,sub-1\nA,31,2,sub-2\nB,30,1,sub-10\n';
  const { at, run } = await study({ 'people.csv': table });
  const options = { maps: { fa: at('{folder}/fa.nii') }, bundles: { CC: at('{folder}/*.tck') } };
  const { rows } = await run(options);
  expect(Object.keys(rows[3])).toEqual(['id', 'visit', 'tract', 'node', 'position', 'fa']);
  expect(rows[3]).toMatchObject({ id: 'A', visit: '2', fa: '180' });
  expect((await run({ ...options, where: 'age == 31' })).rows[0]).toEqual(rows[3]);
});

test('one subject needs no table, from the command too', async () => {
  const { at } = await study();
  const words = [
    '--maps',
    'fa=sub-2/fa.nii',
    'md=sub-1/fa.nii',
    '--bundles',
    'CC=sub-2/sub-2_CC.tck',
  ];
  const { status, stderr } = voxtract(['profile', ...words, '--output', 'out'], dirname(at('out')));
  expect(status, stderr).toBe(0);
  const rows = await records(at('out'), 'profiles');
  expect(rows.length).toBe(100);
  expect(rows[0]).toEqual({
    subject: 'sub-2',
    tract: 'CC',
    node: '1',
    position: '0',
    fa: '180',
    md: '80',
  });
});

test('mistakes are refused, and nothing is written', async () => {
  const { at, run } = await study({
    'far.trk': trkBytes(shifted((along) => [90, 0, 30 * along], [[0, 0, 0]])),
    'none.trk': trkBytes(packStreamlines([])),
    'cut.trk': trkBytes(UPWARDS).subarray(0, -8),
    'a/CST.trk': trkBytes(UPWARDS),
    'b/CST.trk': trkBytes(UPWARDS),
    'nameless.csv': 'folder,age\nsub-1,3\n',
  });
  const image = at('sub-1/fa.nii');
  const mistakes: [object, RegExp][] = [
    [{ bundles: at('far.trk') }, /far.trk lies mostly outside .*fa.nii/],
    [{ bundles: at('none.trk') }, /Every bundle is empty/],
    [{ bundles: at('cut.trk') }, /cut short/],
    [{ bundles: image }, /not a .trk, .tck or .trx file/],
    [{ bundles: { AF: at('{participant_id}/AF.trk') } }, /gives no file for any row/],
    [{ bundles: at('?/CST.trk') }, /Both .* would be tract "CST"/],
    [{ bundles: at('sub-*/*.tck') }, /a tract of its own/],
    [{ bundles: at('{participant_id}/*.tck') }, /a tract of its own/],
    [{ maps: { node: image } }, /already have a column "node"/],
    [{ maps: { fa: at('{participant_id}/md.nii') } }, /there is no file/],
    [{ table: undefined, maps: { fa: at('*/fa.nii') } }, /Give "table"/],
    [{ table: at('nameless.csv') }, /Set "id"/],
    [{ start: { CC: 'lefft' } }, /Did you mean "left"/],
    [{ start: { CS: 'left' } }, /There is no tract "CS"/],
    [{ memory: '100MB' }, /needs about/],
  ];
  for (const [options, message] of mistakes) {
    const error = await run(options).catch((thrown) => thrown);
    expect([error.name, error.message]).toEqual(['InputError', expect.stringMatching(message)]);
    // A fault that shows only once scans are read leaves their checkpoints.
    const left = existsSync(at('out')) ? readdirSync(at('out')) : [];
    expect(left.filter((name) => name !== '.unfinished')).toEqual([]);
  }
});

test('the example finds the planted deficit where its bundle crosses the truth', async () => {
  const output = scratch();
  const { status, stderr } = voxtract(['run', 'pipelines/profile.yaml', '--output', output]);
  expect(status, stderr).toBe(0);
  const rows = await records(join(output, 'profiles'), 'profiles');
  const people = await readTable(sample('cohort/participants.tsv'));
  const groups = textColumn(people, 'group');
  const patients = textColumn(people, 'participant_id').filter(
    (_, row) => groups[row] === 'patient',
  );
  const truth = await readImage(sample('cohort/truth.nii.gz'));
  for (const [tract, crosses] of [['left_arc', 1] as const, ['right_column', 0] as const]) {
    const bundle = await readStreamlines(sample(`cohort/bundles/${tract}.tck`));
    const inside = sampleBundle(bundle, truth, { nodes: 50 }).values;
    expect(Math.max(...inside)).toBeCloseTo(crosses, 1);
    const average = (node, isPatient) =>
      mean(
        rows
          .filter((row) => row.tract === tract && Number(row.node) === node + 1)
          .filter((row) => patients.includes(row.participant_id) === isPatient)
          .map((row) => Number(row.fa)),
      );
    // A voxel's FA has an SD near 0.04, so a difference of two means of six has one under 0.025.
    expectClose(
      range(50).map((node) => average(node, true) - average(node, false)),
      inside.map((share) => -0.15 * share),
      0.05,
    );
  }
});
