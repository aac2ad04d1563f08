// The stage of any model that takes each image whole.
import { stopIfShared } from '../../common/ledger.js';
import { requireMemory } from '../../common/memory.js';
import { counted, listSome } from '../../common/wording.js';
import { buildStudy } from '../inputs/study.js';
import type { WholeOptions } from '../options/whole.js';
import { designListing, writeListing } from '../outputs/study-tables.js';
import { NODE_ITSELF, type Plan, type PlanContext } from '../stage.js';
import { rowNames, type WholeMethod } from './method.js';
import { openSource } from './source.js';
import { outputFiles, writeOutcome } from './write.js';

export async function planWhole(
  options: WholeOptions,
  method: WholeMethod,
  context: PlanContext,
): Promise<Plan> {
  const source = await openSource(options, method, context);
  const { sample, space } = source;
  const study = {
    ...buildStudy(sample, { ...source.spec, takesRepeats: method.takesRepeats }, context.warn),
    sample,
  };
  const planned = method.plan(study, context.warn);
  const needs = space && planned.check(space);
  const cost = needs && { ...needs, bytes: NODE_ITSELF + source.bytes + needs.bytes };
  if (cost)
    requireMemory(
      cost.bytes,
      context.memoryLimit,
      'This analysis',
      'Give a tighter "mask" or fewer "tracts", or raise "memory".',
    );
  const surface = options.surface && context.resolve(options.surface);
  return {
    options,
    cost,
    tasks: planned.pieces ? { kind: 'resamples', count: planned.pieces } : undefined,
    description: [
      source.description,
      `design columns: ${listSome(
        study.design.columns.map(({ name }) => name),
        12,
      )}`,
      ...planned.description,
    ],
    outputs: outputFiles(
      planned,
      options.profiles !== undefined ? 'profiles' : surface ? 'surface' : 'volume',
    ),
    preview: () => [...(space ? [source.pairing()] : []), designListing(study.design, sample)],
    async run(run) {
      const field = await run.timed('read', () => source.read(run, planned.locate?.(space!)));
      const outcome = await run.timed('model', () => planned.run(field, run));
      stopIfShared(run.ledger);
      await run.timed('write', async () => {
        await writeOutcome(outcome, field, rowNames(sample), run.output);
        await writeListing(run.output('pairing'), source.pairing());
      });
      return {
        rows: { used: sample.kept.size, dropped: sample.dropped },
        results: outcome.results,
        findings: [
          `${counted(sample.kept.size, 'observation')} at ${counted(field.rows[0].length, field.domain.noun)}.`,
          ...outcome.findings,
        ],
      };
    },
    report: async (stored) => (await import('./report.js')).wholeReport(stored, planned, surface),
  };
}
