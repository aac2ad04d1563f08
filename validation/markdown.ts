import { readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { format } from 'prettier';

export function markdownTable(
  columns: readonly string[],
  rows: readonly (readonly string[])[],
): string {
  return [columns, columns.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');
}

/** Puts `text` between a page's `<!-- name -->` and the next `<!-- end -->`. */
export async function fillRegion(path: string, name: string, text: string): Promise<void> {
  const page = readFileSync(path, 'utf8');
  const region = new RegExp(`(<!-- ${name} -->).*?(<!-- end -->)`, 's');
  if (!region.test(page)) throw new Error(`${path} has no place for ${name}.`);
  const filled = page.replace(region, (_, start, end) => `${start}\n\n${text}\n\n${end}`);
  writeFileSync(path, await format(filled, { parser: 'markdown' }));
}

/** A part that lacks its data or its peer returns a sentence that says so. */
export const isSkipped = (text: string): boolean => text.startsWith('Skipped');

/** Runs the parts that the command line names, or all. With --write, their tables go into `page`. */
export async function runParts(
  parts: Record<string, () => Promise<string>>,
  page: string,
): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { write: { type: 'boolean' } },
    allowPositionals: true,
  });
  for (const name of positionals.length > 0 ? positionals : Object.keys(parts)) {
    if (!Object.hasOwn(parts, name))
      throw new Error(`Choose from: ${Object.keys(parts).join(', ')}.`);
    console.log(`## ${name}\n`);
    const text = await parts[name]();
    console.log(`${text}\n`);
    if (values.write && !isSkipped(text)) await fillRegion(page, name, text);
  }
}
