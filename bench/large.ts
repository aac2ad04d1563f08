// Studies that do not fit in memory: the Group workload at 1,000 subjects, and 150 images at 1 mm.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Summary } from '../src/index.js';
import { writeGroupStudy } from '../validation/simulator/group-study.js';
import { FOLDER, prepare, runOurs, STUDY } from './group.js';
import { figure, type Measurement, type Result, verdict } from './measure.js';

const [MANY, FINE] = ['group-1000', 'group-1mm'].map((name) => resolve('.cache/bench', name));

export async function prepareLarge(): Promise<void> {
  await prepare();
  const studies = [
    [MANY, { ...STUDY, subjects: 1000 }],
    [FINE, { ...STUDY, subjects: 150, voxelSize: 1, maskSize: 8 * STUDY.maskSize }],
  ] as const;
  for (const [folder, study] of studies) {
    if (existsSync(join(folder, 'done'))) continue;
    await writeGroupStudy(folder, study);
    writeFileSync(join(folder, 'done'), '');
  }
}

const summaryOf = (output: string): Summary =>
  JSON.parse(readFileSync(join(output, 'summary.json'), 'utf8')) as Summary;

function compared(first: string, second: string): string {
  const isSame = Object.values(summaryOf(first).outputs).every((file) =>
    readFileSync(join(first, file)).equals(readFileSync(join(second, file))),
  );
  return isSame ? 'the same files' : 'DIFFERENT files';
}

const cost = ({ seconds, megabytes }: Measurement): string =>
  `${figure(seconds, 's')}, ${figure(megabytes, 'MB')}`;
const under = ({ megabytes }: Measurement, cap: number): string =>
  `target under ${cap} MB: ${megabytes < cap ? 'met' : 'MISSED'}`;

export async function benchLarge(): Promise<Result[]> {
  await prepareLarge();
  const tfce = { correction: 'tfce', resamples: 1000, report: true };
  const [usual, many] = [FOLDER, MANY].map((folder) => runOurs('glm', tfce, folder));
  const capped = runOurs('glm', { ...tfce, memory: '600MB', output: 'capped' }, MANY);
  const fine = runOurs('glm', { ...tfce, resamples: 100, mask: undefined, memory: '1GB' }, FINE);
  const adaptive = { resamples: 16, report: true };
  const [marm, marmCapped] = [adaptive, { ...adaptive, memory: '600MB', output: 'capped' }].map(
    (own) => runOurs('marm', own),
  );
  const ratio = many.seconds / usual.seconds;
  const { read, model } = summaryOf(join(MANY, 'capped')).timings;
  return [
    ['100 subjects', cost(usual), '', ''],
    [
      '1,000 subjects',
      cost(many),
      '',
      `${verdict(ratio, ' times as long', 'at most 12', ratio <= 12)}; ${under(many, 1536)}`,
    ],
    [
      'The same, `--memory 600MB`',
      `${cost(capped)} (reading ${figure(read, 's')}, model ${figure(model, 's')})`,
      '',
      `${under(capped, 600)}; ${compared(join(MANY, 'glm'), join(MANY, 'capped'))}`,
    ],
    [
      '150 images at 1 mm, no mask, 100 shuffles, `--memory 1GB`',
      cost(fine),
      '',
      under(fine, 1024),
    ],
    ['marm, 100 subjects, 16 resamples', cost(marm), '', ''],
    [
      'The same, `--memory 600MB`',
      cost(marmCapped),
      '',
      `${under(marmCapped, 600)}; ${compared(join(FOLDER, 'marm'), join(FOLDER, 'capped'))}`,
    ],
  ];
}
