// `npm run bench`, or `npm run bench -- group` for one workload. Run it on a quiet machine.
import { cpus } from 'node:os';
import { markdownTable } from '../validation/markdown.js';
import { benchGroup } from './group.js';
import { THREADS, VOXTRACT, figure, measure, repeated } from './measure.js';
import type { Result } from './measure.js';

function benchStart(): Promise<Result[]> {
  const { seconds } = repeated(9, () => measure([...VOXTRACT, '--help'], '.'));
  return Promise.resolve([
    [
      'voxtract --help',
      figure(seconds, 's'),
      '',
      `target 0.3 s: ${seconds <= 0.3 ? 'met' : 'MISSED'}`,
    ],
  ]);
}

const WORKLOADS: Record<string, () => Promise<Result[]>> = { group: benchGroup, start: benchStart };

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(WORKLOADS);
const results: Result[] = [];
for (const name of chosen) {
  if (!(name in WORKLOADS)) throw new Error(`Choose from: ${Object.keys(WORKLOADS).join(', ')}.`);
  console.error(`Running ${name}`);
  results.push(...(await WORKLOADS[name]()));
}
console.log(`${cpus()[0].model.trim()}, ${THREADS} threads, Node ${process.versions.node}\n`);
console.log(markdownTable(['Work', 'voxtract', 'Peer', 'Comparison'], results));
