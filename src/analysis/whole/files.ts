import { requireMemory } from '../../common/memory.js';
import { counted } from '../../common/wording.js';
import type { WholeField } from '../../domain/whole-field.js';
import { designedStudy } from '../inputs/study.js';
import type { DesignedStudy, Method, Result } from '../method.js';
import type { WholeOptions } from '../options/whole.js';
import { describeDesign, designListing, writeListing } from '../outputs/study-tables.js';
import { NODE_ITSELF, type PlanContext } from '../plan.js';
import type { FileStudy } from '../source.js';
import { chooseSpace } from '../spaces/choose.js';
import { rowNames, type WholePlan } from './method.js';
import { pairObservations } from './observations.js';
import { outputFiles, writeResult } from './write.js';

export async function wholeFromFiles(
  options: WholeOptions,
  method: Method<DesignedStudy, WholePlan>,
  context: PlanContext,
): Promise<FileStudy<WholeField, Result>> {
  const observations = await pairObservations(options, method, context);
  const { sample, space } = observations;
  const study = designedStudy(sample, observations.spec, method, context);
  const planned = method.plan(study, context.warn);
  const needs = space && planned.check(space);
  const cost = needs && { ...needs, bytes: NODE_ITSELF + observations.bytes + needs.bytes };
  if (cost)
    requireMemory(
      cost.bytes,
      context.memoryLimit,
      'This analysis',
      'Give a tighter "mask" or fewer "tracts", or raise "memory".',
    );
  const imageSpace = options.profiles === undefined ? chooseSpace(options, context) : undefined;
  return {
    options,
    sample,
    planned,
    cost,
    description: [observations.description, describeDesign(study.design)],
    outputs: outputFiles(planned, imageSpace),
    preview: () => [
      ...(space ? [observations.pairing()] : []),
      designListing(study.design, sample),
    ],
    read: (run) => observations.read(run, planned.locate?.(space!)),
    async write(result, { output }, field) {
      await writeResult(result, field, imageSpace, rowNames(sample), output);
      await writeListing(output('pairing'), observations.pairing());
      const size = `${counted(sample.kept.size, 'observation')} at ${counted(field.rows[0].length, field.domain.noun)}.`;
      return { results: result.results, findings: [size, ...result.findings] };
    },
    report: async (stored) =>
      (await import('./report.js')).wholeReport(stored, planned, imageSpace),
  };
}
