import yargs from 'yargs';
import { optionShapes } from '../analysis/options/shape.js';
import { version } from '../common/package.js';
import type { Command } from './command.js';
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
  for (const { name, takesFile, takesFolder, summary, options, epilogue } of commands) {
    const what = takesFolder ? 'folder' : 'file';
    parser.command(takesFile ? `${name} [${what}]` : name, summary, (inner) => {
      inner.options(declareFlags(optionShapes(options)));
      if (takesFile) inner.positional(what, { type: 'string', describe: `The ${what} to read.` });
      return epilogue ? inner.epilogue(epilogue) : inner;
    });
  }
  await parser.parseAsync();
}
