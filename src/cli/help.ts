import yargs from 'yargs';
import { version } from '../common/package.js';
import { optionShapes } from '../stages/options/shape.js';
import type { Command } from './commands.js';
import { declareFlags } from './flags.js';

/** Answers --help and --version. */
export async function printHelp(commands: readonly Command[], words: string[]): Promise<void> {
  const parser = yargs(words)
    .scriptName('voxtract')
    .usage('Imaging statistics from one config file.\n\nvoxtract <command> [options]')
    .locale('en')
    .version(version)
    .alias('help', 'h')
    .wrap(Math.min(process.stdout.columns || 100, 120))
    .exitProcess(false);
  for (const { name, takesFile, summary, options, epilogue } of commands) {
    parser.command(takesFile ? `${name} [file]` : name, summary, (inner) => {
      inner.options(declareFlags(optionShapes(options)));
      if (takesFile) inner.positional('file', { type: 'string', describe: 'The file to read.' });
      return epilogue ? inner.epilogue(epilogue) : inner;
    });
  }
  await parser.parseAsync();
}
