import { type DesignedStudy, type Method } from '../../../analysis/method.js';
import { fullDesign } from '../../../analysis/whole/columns.js';
import { type WholePlan } from '../../../analysis/whole/method.js';
import { blame } from '../../../common/errors.js';
import { counted } from '../../../common/wording.js';
import { buildDesign } from '../../../stats/design/design.js';
import { formulaNames, parseFormula } from '../../../stats/design/formula.js';
import { selectRows, type Table } from '../../../stats/design/table.js';
import type { JointOptions } from './options.js';
import { runJoint } from './run.js';
import { joinVisits } from './subjects.js';

const LEAST_SPARE = 20;

export function jointMethod(
  options: JointOptions,
  visits: Table,
): Method<DesignedStudy, WholePlan> {
  const option = options.hazardFormula === undefined ? 'formula' : 'hazardFormula';
  const hazard = blame(option, () =>
    parseFormula(options.hazardFormula ?? options.formula ?? '~ 1'),
  );
  return {
    takesRepeats: true,
    requireValues(sample) {
      for (const option of ['followUp', 'event', 'scanTime'] as const)
        if (options[option] !== undefined)
          blame(option, () => sample.requireValues(options[option]!));
      for (const name of formulaNames(hazard)) blame(option, () => sample.requireValues(name));
    },
    plan({ sample }, warn) {
      const { subjects, scans } = joinVisits(sample, visits, options, warn);
      const table = selectRows(
        sample.table,
        scans.map(([first]) => first),
      );
      const designs = [
        blame('formula', () => buildDesign(parseFormula(options.formula ?? '~ 1'), table)),
        blame(option, () => buildDesign(hazard, table)),
      ];
      const bases = designs.map((design) => fullDesign(design, LEAST_SPARE));
      const n = sample.kept.size;
      const secondsAFit = 1e-3 * n + 4e-9 * n ** 3;
      return {
        description: [
          `${counted(subjects.filter(({ event }) => event).length, 'event')} and ${counted(
            subjects.reduce((count, { times }) => count + times.length, 0),
            'visit',
          )}`,
        ],
        maps: ['score', 'hazard', 'total'],
        tables: ['coefficients', 'baseline', 'tuning', 'risks'],
        pieces: Math.max(options.folds, options.bootstrap) || undefined,
        check: ({ domain }) => ({
          bytes: 8 * n * domain.size + 80 * n * n,
          // Each step of the search waits for the one before.
          serialSeconds: 4 * secondsAFit,
          parallelSeconds:
            (11 + options.folds + options.bootstrap) * secondsAFit + 1e-10 * n * n * domain.size,
        }),
        run: (context, field) =>
          runJoint({ sample, subjects, scans, designs, bases }, field, options, context),
        report: async (view) => (await import('./report.js')).jointReport(view, options),
      };
    },
  };
}
