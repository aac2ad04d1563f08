// Writes the documents that follow from the declarations. With --check it only compares them.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import * as z from 'zod';
import { describeShape, optionShapes } from '../src/analysis/options/shape.js';
import { STAGES } from '../src/methods/registry.js';
import { pipelineSchema } from '../src/pipeline/json-schema.js';
import { pipelineOptions } from '../src/pipeline/run-options.js';
import { markdownTable } from '../validation/markdown.js';

const cell = (text: string): string => text.replace(/[|*<$]/g, '\\$&');

function optionTable(schema: z.ZodObject): string {
  const rows = optionShapes(schema).map(({ name, shape, required }) => [
    `\`${name}\``,
    describeShape(shape),
    required ? 'required' : shape.default === undefined ? '' : `\`${String(shape.default)}\``,
    cell(shape.description ?? ''),
  ]);
  return markdownTable(['Option', 'Takes', 'Default', 'Meaning'], rows);
}

const reference = [
  '# Reference',
  'Every option and output. `npm run docs` writes this page from the declarations in `src/methods`. An option is spelt `tfce-step` in a pipeline file, `--tfce-step` in a command and `tfceStep` in the library.',
  '## The top of a pipeline file',
  optionTable(z.object(pipelineOptions)),
  ...STAGES.flatMap(({ name, summary, options, outputs, references }) => [
    `## ${name}`,
    `${summary}.`,
    optionTable(options),
    markdownTable(
      ['Output', 'Holds'],
      Object.entries(outputs).map(([key, meaning]) => [`\`${key}\``, cell(meaning)]),
    ),
    references.map((line) => `- ${cell(line)}`).join('\n'),
  ]),
];

const documents = {
  'docs/reference.md': `${reference.join('\n\n')}\n`,
  'docs/pipeline.schema.json': `${JSON.stringify(pipelineSchema(), null, 2)}\n`,
};

for (const [path, text] of Object.entries(documents)) {
  if (!process.argv.includes('--check')) writeFileSync(path, text);
  else if (!existsSync(path) || readFileSync(path, 'utf8') !== text) {
    console.error(`${path} is out of date. Run: npm run docs`);
    process.exitCode = 1;
  }
}
