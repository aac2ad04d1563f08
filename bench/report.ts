// What the report adds to a run, and how near a dry run's estimates come.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { STAGES } from '../src/methods/registry.js';
import { FOLDER, prepare, runOurs } from './group.js';
import { figure, inTurns, measure, type Measurement, type Result, VOXTRACT } from './measure.js';

function besideEstimate(work: string, run: (...flags: string[]) => Measurement): Result {
  const { output } = run('--dry-run');
  const { seconds, megabytes } = run();
  return [
    work,
    `${figure(seconds, 's')}, ${figure(megabytes, 'MB')}`,
    '',
    /Estimate: (.*) on .*, and (.*) of memory/.exec(output)!.slice(1).join(', '),
  ];
}

export async function benchReport(): Promise<Result[]> {
  await prepare();
  const group = (settings: object): Measurement =>
    runOurs('glm', { correction: 'tfce', resamples: 200, ...settings });
  const [without, whole] = inTurns(3, [() => group({}), () => group({ report: true })]);
  const added = whole.seconds - without.seconds;
  const size = statSync(join(FOLDER, 'glm', 'report.html')).size / 1e6;
  const examples = STAGES.map(({ name, example }) => {
    const words = example.match(/'[^']*'|\S+/g)!.map((word) => word.replaceAll("'", ''));
    return besideEstimate(`The example of ${name}`, (...flags) =>
      measure(
        [
          ...VOXTRACT,
          name,
          ...words,
          '--output',
          join('.cache/bench/examples', name),
          '--force',
          '--no-report',
          ...flags,
        ],
        '.',
      ),
    );
  });
  return [
    [
      "Group: the report's time",
      figure(added, 's'),
      '',
      `target under 2 s: ${added < 2 ? 'met' : 'MISSED'}`,
    ],
    [
      "Group: the report's size",
      figure(size, 'MB'),
      '',
      `target under 15 MB: ${size < 15 ? 'met' : 'MISSED'}`,
    ],
    besideEstimate('Group: 2,000 TFCE shuffles', (flag) =>
      group({ resamples: 2000, 'dry-run': Boolean(flag) }),
    ),
    ...examples,
  ];
}
