// Says what each stage would do, with whom, and at what cost.
import { availableParallelism } from 'node:os';
import type { Cost } from '../analysis/plan.js';
import { InputError } from '../common/errors.js';
import { formatSize } from '../common/memory.js';
import { counted, grouped } from '../common/wording.js';
import { type DeviceRequest, openDevice } from '../compute/open-device.js';
import { shown } from '../io/files.js';
import { type CheckedStep, wouldKeep } from '../pipeline/run-pipeline.js';
import { cellText, type Listing } from '../report/content.js';
import { print } from './print.js';
import { formatDuration } from './progress.js';

const MOST_COLUMNS = 12;

function aligned({ columns, rows }: Listing): string[] {
  const kept = [...columns.keys()].filter((at) => rows.some((row) => row[at] !== undefined));
  const lines = [columns, ...rows].map((row) =>
    kept.slice(0, MOST_COLUMNS).map((at) => cellText(row[at], 6).replaceAll('\n', ' ')),
  );
  const widths = lines[0].map((_, at) =>
    lines.reduce((most, line) => Math.max(most, line[at].length), 0),
  );
  return [
    ...lines.map((line) =>
      `    ${line.map((cell, at) => cell.padEnd(widths[at])).join('  ')}`.trimEnd(),
    ),
    ...(kept.length > MOST_COLUMNS
      ? [`    and ${grouped(kept.length - MOST_COLUMNS)} more columns`]
      : []),
  ];
}

function describeCost(
  { bytes, scratchBytes, serialSeconds, parallelSeconds }: Cost,
  threads = availableParallelism(),
): string {
  const seconds = serialSeconds + parallelSeconds / threads;
  const time =
    seconds < 1.5 ? 'about a second' : `about ${formatDuration(Number(seconds.toPrecision(2)))}`;
  return `Estimate: ${time} on ${counted(threads, 'CPU thread')}, and ${formatSize(bytes)} of memory.${scratchBytes ? ` It works through ${formatSize(scratchBytes)} of scratch files.` : ''}`;
}

export async function describeSteps(steps: readonly CheckedStep[]): Promise<void> {
  const seen = new Map<string, string>();
  for (const step of steps) {
    const { name, job, after, planned } = step;
    const fate = (await wouldKeep(step)) ? 'unchanged, would be kept in' : 'would write to';
    const tables = (planned?.plan.preview() ?? []).flatMap((table) => {
      const lines = aligned(table);
      const earlier = seen.get(lines.join('\n'));
      if (earlier === undefined) seen.set(lines.join('\n'), name);
      return earlier === undefined
        ? [`  ${table.caption}:`, ...lines]
        : [`  ${table.caption}: as in ${earlier}.`];
    });
    const cost = planned?.plan.cost;
    print(
      `${name} (${job.stage.name}${after.length > 0 ? `, after ${after.join(' and ')}` : ''}): ${fate} ${shown(job.output)}`,
      ...(planned?.plan.description ?? ['It can be checked further once its inputs exist.']).map(
        (line) => `  ${line}`,
      ),
      ...tables,
      ...(planned
        ? [
            `  ${cost ? describeCost(cost, job.machine.threads) : 'Time and memory can be estimated once its inputs exist.'}`,
          ]
        : []),
      ...Array.from(planned?.warnings ?? [], (message) => `  Warning: ${message}`),
    );
  }
}

/** Only a warning, because a study may be checked on one machine and run on another. */
export async function warnOfDevice(request: DeviceRequest): Promise<void> {
  try {
    await (await openDevice(request)).close();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    print(`Warning: on this machine the run would be refused. ${error.message}`);
  }
}
