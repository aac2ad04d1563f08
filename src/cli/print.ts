/** Names from users' files must not send a terminal its control codes. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, '?');
}

export function print(...lines: string[]): void {
  process.stdout.write(`${printable(lines.join('\n'))}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

export function printColumns(rows: readonly [label: string, text: string][]): void {
  const width = Math.max(...rows.map(([label]) => label.length));
  print(...rows.map(([label, text]) => `${label.padEnd(width)}  ${text}`));
}
