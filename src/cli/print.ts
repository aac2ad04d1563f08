import { InputError } from '../common/errors.js';
import { streams } from './streams.js';

/** Names from users' files must not send a terminal its control codes. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, '?');
}

export function print(...lines: string[]): void {
  streams.stdout.write(`${printable(lines.join('\n'))}\n`);
}

export function printFailure(error: unknown): void {
  const detail = error instanceof Error ? error.stack : String(error);
  const message =
    error instanceof InputError
      ? printable(error.message)
      : `an internal error. Please report it.\n${detail}`;
  streams.stderr.write(`voxtract: ${message}\n`);
}

export function printJson(value: unknown): void {
  streams.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

export function printColumns(rows: readonly (readonly string[])[]): void {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const padded = (cell: string, column: number): string =>
    column < widths.length - 1 ? cell.padEnd(widths[column]) : cell;
  print(...rows.map((row) => row.map(padded).join('  ')));
}
