import { InputError } from '../common/errors.js';
import { runCommand } from './commands.js';
import { printFailure } from './print.js';

/** Runs a command on this thread, and sets the exit code. */
export async function execute(words: string[]): Promise<void> {
  try {
    await runCommand(words);
  } catch (error) {
    printFailure(error);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
