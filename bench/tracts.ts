// The varying-coefficient model on 100 subjects × 20 tracts × 100 nodes × 2 metrics, beside NumPy.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Summary, VaryingTables } from '../src/index.js';
import { range } from '../src/math/vectors.js';
import { findPython } from '../validation/peers.js';
import { writeTractStudy } from '../validation/simulator/tracts/tracts.js';
import {
  figure,
  inTurns,
  measure,
  type Measurement,
  type Result,
  verdict,
  VOXTRACT,
} from './measure.js';

const FOLDER = resolve('.cache/bench/tracts');
const RESAMPLES = '1000';
const BY_DEFAULT = '5000';

function runOurs(resamples = RESAMPLES): Measurement {
  const inputs = [
    '--profiles',
    'nodes.csv',
    '--table',
    'participants.tsv',
    '--formula',
    '~ group + age + sex',
  ];
  return measure(
    [
      ...VOXTRACT,
      'varying-coefficient',
      ...inputs,
      '--resamples',
      resamples,
      '--output',
      'out',
      '--force',
      '--no-report',
    ],
    FOLDER,
  );
}

/** Both programs must have done the same work. */
function agreement({ output }: Measurement): Result {
  const { results } = JSON.parse(
    readFileSync(join(FOLDER, 'out', 'summary.json'), 'utf8'),
  ) as Summary;
  const [ours, theirs] = [results.global, JSON.parse(output)] as VaryingTables['global'][];
  const largest = (
    difference: (own: (typeof ours)[number], other: (typeof ours)[number]) => number,
  ): number => Math.max(...ours.map((own, at) => Math.abs(difference(own, theirs[at]))));
  const stat = largest((own, other) => own.stat / other.stat - 1);
  const p = largest((own, other) => own.p - other.p);
  return [
    `The ${ours.length} whole-tract tests`,
    '',
    '',
    `statistics agree to ${stat.toExponential(0)}; p, from other draws, to ${p.toFixed(2)}`,
  ];
}

export async function benchTracts(): Promise<Result[]> {
  await writeTractStudy(FOLDER, {
    subjects: 100,
    tracts: range(20).map((tract) => `tract${tract}`),
    nodes: 100,
    seed: 1,
  });
  const python = findPython('numpy');
  const runPeer = (resamples = RESAMPLES): Measurement =>
    measure([python!, resolve('bench/varying_coefficient.py'), resamples], FOLDER);
  const [ours, peer] = inTurns(3, python ? [runOurs, runPeer] : [runOurs]);
  const ratio = peer?.seconds / ours.seconds;
  const agreed = peer ? [agreement(peer)] : [];
  const longer = runOurs(BY_DEFAULT).seconds;
  const peerLonger = python ? runPeer(BY_DEFAULT).seconds : NaN;
  return [
    [
      'Whole run',
      figure(ours.seconds, 's'),
      `NumPy ${figure(peer?.seconds ?? NaN, 's')}`,
      verdict(ratio, ' times faster', '5, and under 20 s', ratio >= 5 && ours.seconds < 20),
    ],
    [
      'With the default 5,000 resamples, once',
      figure(longer, 's'),
      `NumPy ${figure(peerLonger, 's')}`,
      `${(peerLonger / longer).toFixed(1)} times faster`,
    ],
    [
      'Peak memory',
      figure(ours.megabytes, 'MB'),
      `NumPy ${figure(peer?.megabytes ?? NaN, 'MB')}`,
      '',
    ],
    ...agreed,
  ];
}
