// The steps of every stage on files: read, run the method, and write.
import { stopIfShared } from '../common/ledger.js';
import type { Outcome } from './outcome.js';
import type { Plan, PlanContext, RunContext } from './plan.js';
import type { FileStudy } from './source.js';
import type { Stage } from './stage.js';

async function runStudy(study: FileStudy, context: RunContext): Promise<Outcome> {
  const { sample, planned, isStreamed } = study;
  const timed: RunContext['timed'] = isStreamed ? (_, work) => work() : context.timed;
  const data = study.read && (await timed('read', () => study.read!(context)));
  const lent = { ...context, ...study.confine?.(context, data) };
  const result = await timed('model', () => Promise.resolve(planned.run(lent, data)));
  stopIfShared(context.ledger);
  lent.workspace?.tidy();
  const { results, findings } = await context.timed('write', () =>
    study.write(result, context, data),
  );
  return { rows: { used: sample.kept.size, dropped: sample.dropped }, results, findings };
}

export async function planStage(
  stage: Stage,
  given: Record<string, unknown>,
  context: PlanContext,
): Promise<Plan> {
  const { analysis } = await stage.load();
  const study = await analysis.fromFiles(given, context);
  const { options, outputs, cost, preview, report } = study;
  const { description = [], pieces } = study.planned;
  return {
    options,
    outputs,
    cost,
    preview,
    report,
    description: [...study.description, ...description],
    tasks: pieces
      ? { kind: study.piecesAreScans ? 'rows' : 'resamples', count: pieces }
      : undefined,
    run: (runContext) => runStudy(study, runContext),
  };
}
