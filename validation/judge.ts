// The verdict on a run: its checks, set against their bounds and the known misses.
import type { KnownMiss } from './known-misses.js';
import { isSkipped } from './markdown.js';
import { chanceBound, type Check, isWithin, type StudyResult } from './verdict.js';

/** In the order of printing, with the failures last. */
const LABELS = {
  skipped: 'Skipped, so not passed',
  known: 'Known miss',
  mended: 'Listed as a miss, but now passes',
  gone: 'Listed as a miss, but no longer measured',
  ambiguous: 'FAILED, two cells have one name',
  worse: 'FAILED, worse than its known miss',
  outside: 'FAILED, outside its bound',
};

type Status = keyof typeof LABELS | 'passed';

const FAILURES: readonly Status[] = ['ambiguous', 'worse', 'outside'];

export interface Finding {
  status: Status;
  study: string;
  detail: string;
}

export interface Verdict {
  findings: Finding[];
  failed: boolean;
  text: string;
}

function statusOf(check: Check, miss: KnownMiss | undefined): Status {
  if (isWithin(check, check.bound)) return miss ? 'mended' : 'passed';
  if (!miss) return 'outside';
  const worst = chanceBound(check.kind, miss.recorded, check.replicates);
  return isWithin(check, worst) ? 'known' : 'worse';
}

function describeCheck({ cell, kind, rate, replicates, bound }: Check, miss?: KnownMiss): string {
  const limit = `${kind === 'rate' ? 'at most' : 'at least'} ${bound.toFixed(3)}`;
  const recorded = miss ? `; recorded ${miss.recorded.toFixed(3)}` : '';
  return `"${cell}" has a ${kind} of ${rate.toFixed(3)} in ${replicates} studies (${limit}${recorded}).`;
}

function judgeStudy(
  { study, text, checks, skippedParts }: StudyResult,
  misses: readonly KnownMiss[],
): Finding[] {
  if (isSkipped(text)) return [{ status: 'skipped', study, detail: text.replace('Skipped: ', '') }];
  const findings = skippedParts.map((detail): Finding => ({ status: 'skipped', study, detail }));
  const measured = new Set<string>();
  for (const check of checks) {
    const miss = misses.find(({ cell }) => cell === check.cell);
    // One entry of the list would otherwise excuse both cells.
    const status = measured.has(check.cell) ? 'ambiguous' : statusOf(check, miss);
    findings.push({ status, study, detail: describeCheck(check, miss) });
    measured.add(check.cell);
  }
  for (const { cell } of misses)
    if (!measured.has(cell)) findings.push({ status: 'gone', study, detail: `"${cell}".` });
  return findings;
}

export function judge(results: readonly StudyResult[], misses: readonly KnownMiss[]): Verdict {
  const findings = results.flatMap((result) =>
    judgeStudy(
      result,
      misses.filter(({ study }) => study === result.study),
    ),
  );
  const having = (...statuses: readonly string[]): Finding[] =>
    findings.filter(({ status }) => statuses.includes(status));
  const lines = Object.entries(LABELS).flatMap(([status, label]) =>
    having(status).map(({ study, detail }) => `- ${label}: ${study}: ${detail}`),
  );
  const failures = having(...FAILURES).length;
  const passes = having('passed', 'mended').length;
  const known = having('known').length;
  const skipped = having('skipped').length;
  let outcome = 'Passed';
  if (failures > 0) outcome = 'FAILED';
  else if (skipped > 0) outcome = 'Incomplete';
  else if (passes + known === 0) outcome = 'Nothing to judge';
  const summary = `${outcome}. Within bounds: ${passes}. Known misses: ${known}. Failures: ${failures}. Skipped: ${skipped}.`;
  return { findings, failed: failures > 0, text: [...lines, summary].join('\n') };
}
