import { type Cell, writeTable } from '../../io/table.js';

/** @param columns Given, just these tables are written, even if they are empty. */
export async function writeRecords(
  tables: Record<string, readonly object[]>,
  output: (key: string) => string,
  columns?: Record<string, readonly string[] | undefined>,
): Promise<void> {
  for (const key of Object.keys(columns ?? tables)) {
    const records = tables[key] as Record<string, Cell>[];
    const names = columns?.[key] ?? Object.keys(records[0] ?? {});
    if (names.length === 0) continue;
    const rows = records.map((record) => names.map((name) => record[name]));
    await writeTable(output(key), names, rows);
  }
}

export function csvFiles(keys: readonly string[]): Record<string, string> {
  return Object.fromEntries(keys.map((key) => [key, `${key}.csv`]));
}
