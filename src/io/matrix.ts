import { InputError } from '../common/errors.js';
import { counted, quote } from '../common/wording.js';
import { parseNumber } from '../stats/design/table.js';
import { shown } from './files.js';
import { readText } from './text.js';

export interface NumberMatrix {
  rows: number[][];
  /** The `/ContrastName` of each row of an FSL file, where it has one. */
  names: (string | undefined)[];
}

function splitCells(line: string): string[] {
  // Beside semicolons or white space, a comma between digits marks decimals.
  const separator = line.includes(';')
    ? /\s*;\s*/
    : /[^,\s]\s+[^,\s]/.test(line)
      ? /\s+/
      : /\s*,\s*/;
  return line.replace(/[,;\s]+$/, '').split(separator);
}

/** FSL's VEST format (.mat, .con, .fts, .grp), or plain rows of numbers. */
export function parseMatrix(text: string, source: string, { allowNaN = false } = {}): NumberMatrix {
  const fields = new Map<string, string>();
  const rows: number[][] = [];
  text.split('\n').forEach((whole, index) => {
    const line = whole.trim();
    const [, key, value] = /^\/(\w+)\s*(.*)$/.exec(line) ?? [];
    if (key) fields.set(key.toLowerCase(), value);
    if (key || /^([#%]|[,;\s]*$)/.test(line) || (fields.size > 0 && !fields.has('matrix'))) return;
    const place = `${source}, line ${index + 1}`;
    const row = splitCells(line).map((cell) => {
      const number = parseNumber(cell.replace(/^"(.*)"$/, '$1'), true);
      if (!Number.isNaN(number) || (allowNaN && /^-?nan$/i.test(cell))) return number;
      throw new InputError(
        `${place}: ${quote(cell)} is not a number. This file must hold only numbers, with no header.`,
      );
    });
    if (row.length !== (rows[0] ?? row).length) {
      throw new InputError(
        `${place}: there are ${counted(row.length, 'number')}, but the first row has ${rows[0].length}. Make the rows alike.`,
      );
    }
    rows.push(row);
  });
  if (rows.length === 0) {
    throw new InputError(
      `${source} holds no numbers. Give rows of them, after /Matrix in an FSL file.`,
    );
  }

  const sizes = { NumWaves: rows[0].length, NumPoints: rows.length, NumContrasts: rows.length };
  for (const [key, size] of Object.entries(sizes)) {
    const declared = fields.get(key.toLowerCase());
    if (declared === undefined || Number(declared) === size) continue;
    throw new InputError(
      `${source}: /${key} is ${quote(declared)}, but the matrix is ${rows.length} × ${rows[0].length}. Correct whichever is wrong.`,
    );
  }
  const names = rows.map(
    (_, row) =>
      fields
        .get(`contrastname${row + 1}`)
        ?.replace(/^"(.*)"$/, '$1')
        .trim() || undefined,
  );
  return { rows, names };
}

export async function readMatrix(
  path: string,
  options?: { allowNaN?: boolean },
): Promise<NumberMatrix> {
  return parseMatrix(await readText(path), shown(path), options);
}
