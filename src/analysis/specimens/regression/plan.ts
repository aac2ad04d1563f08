// What the plans of the regressions of specimens have in common.
import type { Warn } from '../../../common/errors.js';
import type { Block } from '../../../report/content.js';
import type { GlmStudy } from '../../../stats/glm/study.js';
import type { TablePlan } from '../../table/method.js';
import type { WholeView } from '../../whole/view.js';
import { dropGaps, requireColumns, type Specimens, specimenStudy } from '../method.js';
import type { modelOptions, Parsed } from '../options.js';
import { curvedStudy, type CurvedStudy } from './study.js';

/** Leaves out the specimens that cannot be used. `given` is the design as the formula has it. */
export function regressionStudy(
  specimens: Specimens,
  options: Partial<Parsed<typeof modelOptions>> & Parameters<typeof curvedStudy>[2],
  warn: Warn,
): { given: GlmStudy; study: CurvedStudy } {
  const { sample } = specimens;
  requireColumns(sample, { subject: options.subject, centres: options.centres });
  dropGaps(specimens);
  const given = specimenStudy(sample, options, warn, { relatedRows: 'subject' });
  return { given, study: curvedStudy(given, sample, options) };
}

export function regressionReport(
  blocksOf: (view: WholeView) => Promise<Block[]>,
  methods: string,
): TablePlan['report'] {
  return async (view) => ({
    parts: [{ title: 'Regression', blocks: await blocksOf(view) }],
    methods,
  });
}
