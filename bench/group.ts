// The Group workload: 100 subjects, 228,000 voxels at 2 mm, ~ group + age + sex, one upper tail.
import { existsSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { findPython, hasProgram } from '../validation/peers.js';
import { writeGroupStudy } from '../validation/simulator/group-study.js';
import {
  THREADS,
  VOXTRACT,
  figure,
  measure,
  repeated,
  verdict,
  type Measurement,
  type Result,
} from './measure.js';

export const STUDY = {
  subjects: 100,
  voxelSize: 2,
  maskSize: 228_000,
  fwhm: 6,
  lesion: 0.8,
  seed: 1,
};
export const FOLDER = resolve('.cache/bench/group');
/** Permuting leaves the intercept alone, so a shuffle projects on only three of the four columns. */
const PROJECTED_COLUMNS = 3;

export async function prepare(): Promise<void> {
  if (existsSync(join(FOLDER, 'contrast.txt'))) return;
  const subjects = await writeGroupStudy(FOLDER, STUDY);
  const write = (name: string, lines: string[]): void =>
    writeFileSync(join(FOLDER, name), `${lines.join('\n')}\n`);
  write(
    'files.txt',
    subjects.map(({ id }) => `${id}_FA.nii.gz`),
  );
  // MRtrix3 warns of a design that is badly scaled.
  write(
    'design.txt',
    subjects.map(({ group, age, sex }) =>
      [1, Number(group === 'control'), (age - 45) / 10, Number(sex === 'M')].join(' '),
    ),
  );
  write('contrast.txt', ['0 1 0 0']);
}

export function groupFlags(stage: string, settings: object): string[] {
  const options = {
    table: 'participants.tsv',
    images: '{participant_id}_FA.nii.gz',
    mask: 'mask.nii.gz',

    formula: '~ group + age + sex',
    contrasts: 'controls=group[control] - group[patient]',
    tail: 'greater',
    device: 'cpu',
    threads: THREADS,
    output: stage,
    report: false,
    ...settings,
  };
  const flags = Object.entries(options).flatMap(([name, value]) =>
    value === undefined ? [] : [`--${name}`, String(value)],
  );
  return ['--force', ...flags];
}

export function runOurs(stage: string, settings: object, folder = FOLDER): Measurement {
  return measure([...VOXTRACT, stage, ...groupFlags(stage, settings)], folder);
}

function mrtrix(shuffles: number): Measurement {
  const options = [
    '-force',
    '-quiet',
    '-nthreads',
    String(THREADS),
    '-nshuffles',
    String(shuffles),
  ];
  return measure(
    [
      'mrclusterstats',
      'files.txt',
      'design.txt',
      'contrast.txt',
      'mask.nii.gz',
      'mrtrix_',
      ...options,
    ],
    FOLDER,
  );
}

/** The difference between a long and a short run leaves out reading and writing. */
export function perShuffle(
  run: (shuffles: number) => Measurement,
  few: number,
  many: number,
  runs: number,
): Measurement & { milliseconds: number } {
  const [short, long] = [few, many].map((shuffles) => repeated(runs, () => run(shuffles)));
  return { ...long, milliseconds: (1000 * (long.seconds - short.seconds)) / (many - few) };
}

let peerShuffle: { milliseconds: number; megabytes: number } | undefined;

export function mrtrixShuffle(): NonNullable<typeof peerShuffle> {
  return (peerShuffle ??= hasProgram('mrclusterstats')
    ? perShuffle(mrtrix, 10, 50, 1)
    : { milliseconds: NaN, megabytes: NaN });
}

export async function benchGroup(): Promise<Result[]> {
  await prepare();
  const tfce = perShuffle(
    (resamples) => runOurs('glm', { correction: 'tfce', resamples }),
    200,
    5000,
    3,
  );
  const peak = perShuffle(
    (resamples) => runOurs('glm', { correction: 'fwe', resamples }),
    200,
    5000,
    3,
  );
  const peer = mrtrixShuffle();
  const python = findPython('numpy');
  const sizes = [STUDY.subjects, STUDY.maskSize, PROJECTED_COLUMNS].map(String);
  const product = python
    ? Number(measure([python, resolve('bench/openblas_product.py'), ...sizes], FOLDER).output)
    : NaN;

  const faster = peer.milliseconds / tfce.milliseconds;
  const slower = peak.milliseconds / product;
  const memory = Math.max(tfce.megabytes, peak.megabytes);
  return [
    [
      'Group: a TFCE shuffle',
      figure(tfce.milliseconds, 'ms'),
      `mrclusterstats ${figure(peer.milliseconds, 'ms')}`,
      verdict(faster, ' times faster', '100', faster >= 100),
    ],
    [
      'Group: a maximum-t shuffle',
      figure(peak.milliseconds, 'ms'),
      `OpenBLAS's bare product ${figure(product, 'ms')}`,
      verdict(slower, ' times its time', 'at most 5', slower <= 5),
    ],
    [
      'Group: peak memory',
      figure(memory, 'MB'),
      `mrclusterstats ${figure(peer.megabytes, 'MB')}`,
      `target under 600 MB: ${memory < 600 ? 'met' : 'MISSED'}`,
    ],
    [
      'Group: whole run, 5,000 shuffles',
      `TFCE ${figure(tfce.seconds, 's')}; maximum t ${figure(peak.seconds, 's')}`,
      '',
      '',
    ],
  ];
}
