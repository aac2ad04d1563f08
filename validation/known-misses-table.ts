import type { KnownMiss } from './known-misses.js';
import { markdownTable } from './markdown.js';

/** Misses that share a study and a reason share a row. */
export function knownMissesTable(misses: readonly KnownMiss[]): string {
  const groups = new Map<string, KnownMiss[]>();
  for (const miss of misses) {
    const key = `${miss.study} ${miss.reason}`;
    groups.set(key, [...(groups.get(key) ?? []), miss]);
  }
  const rows = [...groups.values()].map((group) => [
    `\`${group[0].study}\``,
    group.map(({ cell, recorded }) => `${cell} (${recorded})`).join('<br>'),
    group[0].reason,
  ]);
  return markdownTable(['Study', 'Cell (recorded figure)', 'Why, and what you are told'], rows);
}
