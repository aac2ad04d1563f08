// `npm run bench`, or `npm run bench -- group --write` for one workload and its place in the docs.
import { cpus } from 'node:os';
import { markdownTable, runParts } from '../validation/markdown.js';
import { benchBeyond } from './beyond.js';
import { gpuCounts, gpuFusion } from './gpu.js';
import { benchGroup } from './group.js';
import { benchLarge } from './large.js';
import { benchMarm } from './marm.js';
import { figure, measure, repeated, type Result, THREADS, VOXTRACT } from './measure.js';
import { benchRegression } from './regression.js';
import { benchReport } from './report.js';
import { benchScan } from './scan.js';
import { benchShapes, benchShapeTests } from './shapes.js';
import { benchTracts } from './tracts.js';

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

function tabled(workload: () => Promise<Result[]>): () => Promise<string> {
  const machine = `${cpus()[0].model.trim()}, ${THREADS} threads, Node ${process.versions.node}.`;
  return async () =>
    `${markdownTable(['Work', 'voxtract', 'Peer', 'Comparison'], await workload())}\n\n${machine}`;
}

await runParts(
  {
    group: tabled(benchGroup),
    marm: tabled(benchMarm),
    scan: tabled(benchScan),
    tracts: tabled(benchTracts),
    regression: tabled(benchRegression),
    beyond: tabled(benchBeyond),
    shapes: tabled(benchShapes),
    'shape-tests': tabled(benchShapeTests),
    gpu: gpuCounts,
    'gpu-fusion': gpuFusion,
    large: tabled(benchLarge),
    report: tabled(benchReport),
    start: tabled(benchStart),
  },
  'docs/performance.md',
);
