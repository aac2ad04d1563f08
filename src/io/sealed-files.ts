// HTML and SVG files whose last line proves that we wrote them, under this name, and nobody edited them.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { isFile, writeWhole } from './files.js';

function sealOf(path: string, content: Uint8Array): Buffer {
  const hash = createHash('sha256').update(basename(path)).update(content).digest('hex');
  return Buffer.from(`\n<!-- voxtract ${hash} -->\n`);
}

const SEAL_LENGTH = sealOf('', new Uint8Array()).length;

function isSealed(path: string): boolean {
  if (!isFile(path)) return false;
  const whole = readFileSync(path);
  return sealOf(path, whole.subarray(0, -SEAL_LENGTH)).equals(whole.subarray(-SEAL_LENGTH));
}

/** Whether writing here would lose nobody's work. */
export function isFree(path: string): boolean {
  return !existsSync(path) || isSealed(path);
}

export function writeSealed(path: string, text: string): Promise<void> {
  const content = Buffer.from(text);
  return writeWhole(path, [content, sealOf(path, content)]);
}

export function removeSealed(path: string): void {
  if (isSealed(path)) rmSync(path);
}
