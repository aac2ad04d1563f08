#!/usr/bin/env node
import { constants } from 'node:os';
import { InputError } from '../common/errors.js';
import { runCommand } from './commands.js';
import { printable } from './print.js';

// Exiting, unlike dying of the signal, lets half-written results be removed.
for (const signal of ['SIGINT', 'SIGTERM'] as const) {
  process.once(signal, () => process.exit(128 + constants.signals[signal]));
}
// A reader such as `head` may stop listening; the work should still finish.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

try {
  await runCommand(process.argv.slice(2));
} catch (error) {
  const isBadInput = error instanceof InputError;
  const detail = error instanceof Error ? error.stack : String(error);
  process.stderr.write(
    `voxtract: ${isBadInput ? printable(error.message) : `an internal error. Please report it.\n${detail}`}\n`,
  );
  process.exitCode = isBadInput ? 2 : 1;
}
