// Excel's .xlsx, as text for the one table reader.
import { readFile } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import { unzipSync } from 'fflate';
import readWorkbook from 'read-excel-file/universal';
import { InputError } from '../common/errors.js';
import { formatSize } from '../common/memory.js';
import { fileFault, fileSize, shown } from './files.js';

export interface Sheet {
  name: string;
  /** With a line for each of the sheet's rows. */
  text: string;
  separator?: string;
}

const LARGEST_UNPACKED = 256 * 2 ** 20;
/** Every cell between the corners takes memory, even if it is empty. */
const MOST_CELLS = 2e7;

function cellText(cell: unknown): string {
  if (cell instanceof Date)
    return Number.isNaN(cell.getTime())
      ? '#DATE!'
      : cell.toISOString().replace(/T00:00:00\.000Z$|\.000Z$/, '');
  // Excel shows 15 digits, and saves them so in a CSV file.
  const text =
    typeof cell === 'number'
      ? String(Number(cell.toPrecision(15)))
      : typeof cell === 'boolean'
        ? String(cell).toUpperCase()
        : ((cell ?? '') as string);
  const plain = text.replace(/\s+/g, ' ').normalize();
  return plain.includes('"') ? `"${plain.replaceAll('"', '""')}"` : plain;
}

/** The library keeps no limits, checks no checksum, and reads an error such as #DIV/0! as an empty cell. */
function checkParts(bytes: Buffer, source: string): void {
  let unpacked = 0;
  const parts = unzipSync(bytes, {
    filter: ({ name, originalSize }) => {
      const isRead = /\.(xml|rels)$/.test(name);
      if (isRead && (unpacked += originalSize) > LARGEST_UNPACKED)
        throw new InputError(
          `${source} unpacks to over ${formatSize(LARGEST_UNPACKED)}. Save the sheet that you need as CSV.`,
        );
      return isRead;
    },
  });
  for (const [name, part] of Object.entries(parts)) {
    // The archive's directory, at its end, lists each part's checksum.
    const checksum = Buffer.alloc(4);
    checksum.writeUInt32LE(crc32(part));
    if (bytes.lastIndexOf(checksum) < 0) throw new Error('damaged');
    if (!name.includes('worksheets/')) continue;
    const xml = Buffer.from(part.buffer, part.byteOffset, part.length).toString('latin1');
    let rows = 0;
    let columns = 0;
    for (const [, letters, row] of xml.matchAll(
      /<(?:\w+:)?(?:c|row) [^>]{0,200}?\br="([A-Z]*)(\d+)"/g,
    )) {
      rows = Math.max(rows, Number(row));
      columns = Math.max(
        columns,
        [...letters].reduce((number, letter) => 26 * number + parseInt(letter, 36) - 9, 0),
      );
    }
    if (rows * Math.max(1, columns) > MOST_CELLS)
      throw new InputError(
        `${source} has a sheet that spans ${rows} rows and ${columns} columns. Copy the table to a new workbook, or save it as CSV.`,
      );
    const fault =
      /<(?:\w+:)?c (?=[^>]{0,200}\bt="e")[^>]{0,200}?\br="(\w+)"[^>]*>(?:<(?:\w+:)?f\b[^>]*\/>|<(?:\w+:)?f\b[^<]*<\/[\w:]+>)?<(?:\w+:)?v>(#(?!N\/A)[^<]{0,20})/.exec(
        xml,
      );
    if (fault)
      throw new InputError(
        `${source}, cell ${fault[1]}: it holds the error ${fault[2]}. Correct it, or empty it if it is missing.`,
      );
  }
}

/** The sheets that hold anything. */
export async function readSheets(path: string): Promise<Sheet[]> {
  const source = shown(path);
  if ((await fileSize(path)) > LARGEST_UNPACKED)
    throw new InputError(
      `${source} is over ${formatSize(LARGEST_UNPACKED)}. Save the sheet that you need as CSV.`,
    );
  const bytes = await readFile(path).catch((error: unknown) => {
    throw fileFault('read', path, error);
  });
  let sheets: Sheet[];
  try {
    checkParts(bytes, source);
    sheets = (await readWorkbook(new Blob([bytes]))).map(({ sheet, data }) => ({
      name: sheet,
      text: data.map((row) => row.map(cellText).join('\t')).join('\n'),
    }));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(
      `${source} cannot be opened as a workbook: it is damaged, has a password, or is in an older format. Save it again as .xlsx or CSV.`,
    );
  }
  const filled = sheets.filter(({ text }) => text.trim() !== '');
  if (filled.length === 0)
    throw new InputError(
      `${source} has no sheet with anything in it. Check that it is the right file.`,
    );
  return filled.map(({ name, text }) => ({ name, text, separator: '\t' }));
}
