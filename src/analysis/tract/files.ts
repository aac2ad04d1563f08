import { requireMemory } from '../../common/memory.js';
import { hasValues, type Tract } from '../../domain/tract.js';
import { sum } from '../../math/vectors.js';
import type { Table } from '../../stats/design/table.js';
import { warnOfData } from '../inputs/data-warnings.js';
import { readCovariates, Sample } from '../inputs/sample.js';
import { readStudySpec } from '../inputs/study-files.js';
import { buildStudy, designedStudy, dropIncompleteRows, withSubject } from '../inputs/study.js';
import type { Method, Records, Result } from '../method.js';
import type { DesignOptions } from '../options/design.js';
import type { TractInputOptions } from '../options/profiles.js';
import { csvFiles, writeRecords } from '../outputs/records.js';
import {
  contrastListing,
  describeDesign,
  designListing,
  writeListing,
} from '../outputs/study-tables.js';
import { NODE_ITSELF, NotYetMade, type PlanContext } from '../plan.js';
import type { FileStudy } from '../source.js';
import {
  chooseProfiles,
  describeProfiles,
  profilePairing,
  readProfileTable,
} from './inputs/read-study.js';
import type { Tables, TractPlan } from './method.js';
import type { TractStudy } from './study.js';

export type TractFileOptions = TractInputOptions & DesignOptions & { subject?: string };

function describeTract({ nodes, metrics }: Tract): object {
  const counts = [...metrics].map(([metric, profiles]): [string, object] => {
    const present = profiles.filter(hasValues);
    const missing = present.reduce((sum, profile) => sum + profile.filter(Number.isNaN).length, 0);
    return [metric, { n: present.length, missing_values: missing }];
  });
  return { nodes: nodes.length, metrics: Object.fromEntries(counts) };
}

function filledColumns<Own extends Tables>(
  { columns, optionalColumns = [] }: TractPlan<Own>,
  tables: Own,
): Record<string, string[]> {
  const entries = Object.entries(columns as Record<string, readonly string[]>).map(
    ([key, names]) => {
      const isFilled = (name: string): boolean =>
        (tables[key] as Records).some((row) => row[name] !== undefined);
      return [
        key,
        names.filter((name) => !optionalColumns.includes(name) || isFilled(name)),
      ] as const;
    },
  );
  return Object.fromEntries(entries);
}

/** While the profiles are still to be made, mistakes in the model can be found without them. */
async function checkModel(
  options: TractFileOptions,
  covariates: Table,
  context: PlanContext,
): Promise<void> {
  const spec = await readStudySpec({ ...options, subject: undefined }, covariates, [], context);
  const sample = new Sample(covariates, () => {});
  sample.filter(options.where);
  dropIncompleteRows(sample, spec);
  buildStudy(sample, spec, () => {}, { onlyAdjusts: true });
}

export async function tractsFromFiles<Own extends Tables>(
  given: TractFileOptions,
  method: Method<TractStudy, TractPlan<Own>>,
  context: PlanContext,
): Promise<FileStudy<void, Result<Own>>> {
  const covariates = await readCovariates(given, context);
  const profiles = await readProfileTable(given, covariates, context).catch(
    async (error: unknown) => {
      if (error instanceof NotYetMade && covariates) await checkModel(given, covariates, context);
      throw error;
    },
  );
  const options = withSubject(given, method, profiles.table);
  const spec = await readStudySpec(options, profiles.table, [], context);
  const chosen = chooseProfiles(profiles, options, spec, method, context);
  const { sample, tracts } = chosen;
  const nodes = sum(tracts.map((tract) => tract.nodes.length * tract.metrics.size));
  const values = nodes * sample.kept.size;
  const bytes = NODE_ITSELF + 24 * values;
  requireMemory(
    bytes,
    context.memoryLimit,
    'This analysis',
    'Choose fewer "tracts", or raise "memory".',
  );
  const study = {
    ...designedStudy(sample, spec, method, context),
    subject: options.subject,
    tracts,
  };
  const planned = method.plan(study, context.warn);
  warnOfData(
    tracts.flatMap(({ metrics }) => [...metrics.values()]),
    study,
    context.warn,
  );
  const { columns, workPerNode, figures } = planned;
  const read = describeProfiles(profiles, chosen);
  return {
    options,
    sample,
    planned,
    description: [read, describeDesign(study.design)],
    outputs: { ...csvFiles(Object.keys(columns)), design: 'design.tsv', pairing: 'pairing.tsv' },
    preview: () => [
      profilePairing(chosen),
      designListing(study.design, sample),
      ...('local' in columns ? [contrastListing(study)] : []),
    ],
    cost: {
      bytes,
      serialSeconds: 2e-6 * values + workPerNode.serialSeconds * nodes,
      parallelSeconds: workPerNode.parallelSeconds * nodes,
    },
    async write({ tables, results, findings }, { output }) {
      await writeRecords(tables, output, filledColumns(planned, tables));
      await writeListing(output('design'), designListing(study.design, sample));
      await writeListing(output('pairing'), profilePairing(chosen));
      const described = Object.fromEntries(
        tracts.map((tract) => [tract.name, describeTract(tract)]),
      );
      return {
        results: { layout: profiles.layouts.join(', '), tracts: described, ...results },
        findings: [`${read}.`, ...findings],
      };
    },
    report: async (stored) =>
      (await import('../reports/tracts/tract-report.js')).tractReport(
        stored,
        study,
        options,
        figures,
      ),
  };
}
