import { isAscii } from 'node:buffer';
import { readFile } from 'node:fs/promises';
import { InputError } from '../common/errors.js';
import { formatSize } from '../common/memory.js';
import { fileFault, fileSize, shown } from './files.js';

const LARGEST_TEXT = 256 * 2 ** 20;
/** What Excel writes in western locales. */
const WESTERN = 'windows-1252';

/** UTF-16 shows itself by a byte-order mark, or by the zero half of its first characters. */
function wideEncoding([first, second, third, fourth]: Uint8Array): string | undefined {
  if (
    (first === 0xff && second === 0xfe) ||
    (first > 0 && second === 0 && third > 0 && fourth === 0)
  )
    return 'utf-16le';
  if (
    (first === 0xfe && second === 0xff) ||
    (first === 0 && second > 0 && third === 0 && fourth > 0)
  )
    return 'utf-16be';
  return undefined;
}

async function decode(bytes: Buffer): Promise<string> {
  try {
    return new TextDecoder(wideEncoding(bytes) ?? 'utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Some versions of Node decode code pages wrongly.
    const { default: iconv } = await import('iconv-lite');
    return iconv.decode(
      bytes,
      (await guessCodePages(bytes)).find((name) => iconv.encodingExists(name))!,
    );
  }
}

/** Western words seldom have three accented letters in a row; those of other scripts are all such. */
async function guessCodePages(bytes: Buffer): Promise<string[]> {
  const words =
    bytes.toString('latin1', 0, 2 ** 20).match(/[\x80-\xff][\x40-\x7e\x80-\xff]*/g) ?? [];
  if (!words.some((word) => /[\x80-\xff]{3}|([\x81-\x9f].){2}/.test(word))) return [WESTERN];
  const { analyse } = await import('chardet');
  const guesses = analyse(Buffer.from(words.join(' '), 'latin1')).map(({ name }) => name);
  return [...guesses.filter((name) => !/^(UTF|ASCII|ISO-8859-1$)/.test(name)), WESTERN];
}

/** A text file in any usual encoding, with its line ends made `\n`. */
export async function readText(path: string, largest = LARGEST_TEXT): Promise<string> {
  const size = await fileSize(path);
  if (size > largest) {
    throw new InputError(
      `${shown(path)} holds ${formatSize(size)}, and the limit for such a file is ${formatSize(largest)}. Check that it is the right file.`,
    );
  }
  const bytes = await readFile(path).catch((error: unknown) => {
    throw fileFault('read', path, error);
  });
  const isPlain = isAscii(bytes) && !wideEncoding(bytes);
  const text = isPlain ? bytes.toString('latin1') : await decode(bytes);
  if (text.includes('\0')) {
    const remedy = /\.(xlsx?|ods|sav|numbers)$/i.test(path)
      ? 'Save it as .xlsx or CSV'
      : 'Check that it is the right file';
    throw new InputError(`${shown(path)} is not a text file. ${remedy}.`);
  }
  // DOS tools end a file with control-Z.
  const content = text.endsWith('\x1a') ? text.slice(0, -1) : text;
  const lines = content.includes('\r') ? content.replace(/\r+\n|\r/g, '\n') : content;
  return isPlain ? lines : lines.normalize();
}
