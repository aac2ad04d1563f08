import { existsSync } from 'node:fs';
import { InputError } from '../common/errors.js';
import { forShell } from '../common/wording.js';
import { shown, writeWhole } from '../io/files.js';
import { guessPipeline } from '../pipeline/init/guess-pipeline.js';
import { resolveFrom } from '../pipeline/job.js';
import { print } from './print.js';

export async function initialise(
  folder: string,
  { output, force, quiet }: { output: string; force: boolean; quiet: boolean },
): Promise<void> {
  const path = resolveFrom(process.cwd(), output);
  if (existsSync(path) && !force)
    throw new InputError(
      `${shown(path)} exists. Name another file with --output, or replace it with --force.`,
    );
  const { draft, text } = await guessPipeline(resolveFrom(process.cwd(), folder), path);
  await writeWhole(path, text);
  if (quiet) return;
  const command = `voxtract run ${forShell(shown(path))}`;
  print(
    `Found ${draft.found}, and wrote ${shown(path)}.`,
    ...draft.notes,
    'Read it, and then:',
    `  ${command} --dry-run`,
    `  ${command}`,
  );
}
