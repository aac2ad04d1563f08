import { optionShapes } from '../analysis/options/shape.js';
import { STAGES } from '../methods/registry.js';
import { printColumns, printJson } from './print.js';

export function printStages(asJson: boolean): void {
  if (!asJson) return printColumns(STAGES.map(({ name, summary }) => [name, summary]));
  printJson(
    STAGES.map(({ name, summary, options, outputs, references }) => ({
      name,
      summary,
      options: Object.fromEntries(
        optionShapes(options).map((option) => [
          option.name,
          { ...option.shape, required: option.required },
        ]),
      ),
      outputs,
      references,
    })),
  );
}
