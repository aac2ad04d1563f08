import { judge } from './judge.js';
import { KNOWN_MISSES } from './known-misses.js';
import { knownMissesTable } from './known-misses-table.js';
import { runParts } from './markdown.js';
import { runStudy, type StudyResult } from './verdict.js';

/** Runs the studies that the command line names, or all, and ends with the verdict on them. */
export async function runStudies(
  studies: Record<string, () => Promise<string>>,
  page: string,
): Promise<void> {
  const results: StudyResult[] = [];
  const parts = Object.entries(studies).map(([name, run]) => [
    name,
    async (): Promise<string> => {
      const result = await runStudy(name, run);
      results.push(result);
      return result.text;
    },
  ]);
  const listMisses = (): Promise<string> => Promise.resolve(knownMissesTable(KNOWN_MISSES));
  await runParts({ 'known-misses': listMisses, ...Object.fromEntries(parts) }, page);
  const { text, failed } = judge(results, KNOWN_MISSES);
  console.log(`## Verdict\n\n${text}`);
  if (failed) process.exitCode = 1;
}
