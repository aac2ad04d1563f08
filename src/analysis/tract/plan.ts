// The stage of any model of tract profiles: pairs rows with profiles, runs it, and writes its tables.
import { stopIfShared } from '../../common/ledger.js';
import { requireMemory } from '../../common/memory.js';
import { listSome } from '../../common/wording.js';
import { hasValues, type Tract } from '../../domain/tract.js';
import { type Cell, writeTable } from '../../io/table.js';
import { readCovariates, Sample } from '../inputs/sample.js';
import { readStudySpec } from '../inputs/study-files.js';
import { buildStudy, dropIncompleteRows } from '../inputs/study.js';
import type { DesignOptions } from '../options/design.js';
import type { TractInputOptions } from '../options/profiles.js';
import type { Outcome } from '../outcome.js';
import { contrastListing, designListing, writeListing } from '../outputs/study-tables.js';
import { NODE_ITSELF, NotYetMade, type Plan, type PlanContext, type RunContext } from '../stage.js';
import {
  chooseProfiles,
  describeProfiles,
  profilePairing,
  readProfileTable,
} from './inputs/read-study.js';
import type { Tables, TractMethod } from './method.js';

export type TractStageOptions = TractInputOptions & DesignOptions & { subject?: string };

function describeTract({ nodes, metrics }: Tract): object {
  const counts = [...metrics].map(([metric, profiles]): [string, object] => {
    const present = profiles.filter(hasValues);
    const missing = present.reduce((sum, profile) => sum + profile.filter(Number.isNaN).length, 0);
    return [metric, { n: present.length, missing_values: missing }];
  });
  return { nodes: nodes.length, metrics: Object.fromEntries(counts) };
}

export async function planTracts<Own extends Tables>(
  given: TractStageOptions,
  method: TractMethod<Own>,
  context: PlanContext,
): Promise<Plan> {
  const { warn } = context;
  const covariates = await readCovariates(given, context);
  const profiles = await readProfileTable(given, covariates, context).catch(
    async (error: unknown) => {
      // While the profiles are still to be made, mistakes in the model can be found without them.
      if (error instanceof NotYetMade && covariates) {
        const spec = await readStudySpec(given, covariates, [], context);
        const sample = new Sample(covariates, () => {});
        sample.filter(given.where);
        dropIncompleteRows(sample, spec);
        buildStudy(sample, spec, () => {});
      }
      throw error;
    },
  );
  const subject = given.subject ?? (method.isLongitudinal ? profiles.table.id : undefined);
  const options = { ...given, ...(subject !== undefined && { subject }) };
  const spec = await readStudySpec(
    { ...options, blocks: options.blocks ?? subject },
    profiles.table,
    [],
    context,
  );
  const narrow = (sample: Sample): void => {
    dropIncompleteRows(sample, spec);
    method.requireValues?.(sample);
  };
  const chosen = chooseProfiles(profiles, options, narrow, context);
  const { sample, tracts } = chosen;
  const values = tracts.reduce(
    (sum, { nodes, metrics }) => sum + nodes.length * metrics.size * sample.kept.size,
    0,
  );
  const bytes = NODE_ITSELF + 24 * values;
  requireMemory(
    bytes,
    context.memoryLimit,
    'This analysis',
    'Choose fewer "tracts", or raise "memory".',
  );
  const study = { ...buildStudy(sample, spec, warn), sample, subject, tracts };
  const planned = method.plan(study, context.seed, warn);
  const tables = Object.entries(planned.columns) as [string, string[]][];
  const read = describeProfiles(profiles, chosen);

  const run = async (runContext: RunContext): Promise<Outcome> => {
    const { output, timed } = runContext;
    const outcome = await timed('model', () => planned.run(runContext));
    stopIfShared(runContext.ledger);
    await timed('write', async () => {
      for (const [key, columns] of tables) {
        const rows = outcome.tables[key] as Record<string, Cell>[];
        await writeTable(
          output(key),
          columns,
          rows.map((row) => columns.map((column) => row[column])),
        );
      }
      await writeListing(output('design'), designListing(study.design, sample));
      await writeListing(output('pairing'), profilePairing(chosen));
    });
    const described = Object.fromEntries(tracts.map((tract) => [tract.name, describeTract(tract)]));
    return {
      rows: { used: sample.kept.size, dropped: sample.dropped },
      results: { layout: profiles.layouts.join(', '), tracts: described, ...outcome.results },
      findings: [`${read}.`, ...outcome.findings],
    };
  };
  const columns = listSome(
    study.design.columns.map(({ name }) => name),
    12,
  );
  return {
    options,
    description: [read, `design columns: ${columns}`, ...planned.description],
    outputs: {
      ...Object.fromEntries(tables.map(([key]) => [key, `${key}.csv`])),
      design: 'design.tsv',
      pairing: 'pairing.tsv',
    },
    preview: () => [
      profilePairing(chosen),
      designListing(study.design, sample),
      ...('local' in planned.columns ? [contrastListing(study)] : []),
    ],
    cost: {
      bytes,
      serialSeconds:
        2e-6 * values + (planned.workPerNode.serialSeconds * values) / sample.kept.size,
      parallelSeconds: (planned.workPerNode.parallelSeconds * values) / sample.kept.size,
    },
    tasks: planned.pieces ? { kind: 'resamples', count: planned.pieces } : undefined,
    run,
    report: async (stored) =>
      (await import('../reports/tracts/tract-report.js')).tractReport(
        stored,
        study,
        options,
        planned.figures,
      ),
  };
}
