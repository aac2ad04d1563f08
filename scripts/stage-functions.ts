// The library's functions of each stage, written from the list of stages.
import { readdirSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import type { Stage } from '../src/analysis/stage.js';
import { STAGES } from '../src/methods/registry.js';

export const STAGE_FUNCTIONS = 'src/stage-functions.ts';

const capitalised = (word: string): string => word[0].toUpperCase() + word.slice(1);

function folderOf({ name }: Stage): string {
  const families = readdirSync('src/methods').filter((entry) => !entry.endsWith('.ts'));
  const family = families.find((entry) => readdirSync(`src/methods/${entry}`).includes(name));
  return `./methods/${family}/${name}`;
}

async function sourceOf(stage: Stage): Promise<{ imports: string; exports: string }> {
  const type = stage.name.split('-').map(capitalised).join('');
  const name = type[0].toLowerCase() + type.slice(1);
  const folder = folderOf(stage);
  let imports = `import { ${name}Stage } from '${folder}/stage.js';\n`;
  let exports = `/** ${stage.summary}. */
    export const ${name}: StageRun<${type}Options> = runnerOf(${name}Stage);
    export type ${type}Options = OptionsOf<typeof ${name}Stage>;\n`;
  if ('fromArrays' in (await stage.load()).analysis) {
    imports += `import { analysis as ${name}Analysis } from '${folder}/analysis.js';\n`;
    exports += `export const fit${type}: FitFunction<typeof ${name}Analysis, Fit${type}Options> = fitFunction('fit${type}', ${name}Stage, ${name}Analysis);
      export type Fit${type}Options = FitOptions<typeof ${name}Stage, typeof ${name}Analysis>;\n`;
  }
  return { imports, exports };
}

export async function stageFunctions(): Promise<string> {
  const stages = await Promise.all(STAGES.map(sourceOf));
  const source = `// Written by "npm run interface" from methods/registry.ts. Do not edit.
    // Each stage has a function on files, which returns what it writes to summary.json, and one on arrays.
    import { type FitFunction, fitFunction, type FitOptions } from './analysis/fit-arrays.js';
    ${stages.map(({ imports }) => imports).join('')}import { type OptionsOf, runnerOf, type StageRun } from './pipeline/single-stage.js';

    ${stages.map(({ exports }) => exports).join('\n')}`;
  return format(source, { ...(await resolveConfig(STAGE_FUNCTIONS)), filepath: STAGE_FUNCTIONS });
}
