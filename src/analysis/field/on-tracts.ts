// Runs a model of a field on profiles. Every tract gets the same shuffles, so their maxima can be pooled.
import { InputError, NothingToTest } from '../../common/errors.js';
import { noProgress } from '../../common/progress.js';
import { quote } from '../../common/wording.js';
import { TractDomain } from '../../domain/tract-domain.js';
import type { Tract } from '../../domain/tract.js';
import type { ModelContext } from '../../stats/context.js';
import { familyWiseCorrections, type InferenceSettings } from '../../stats/corrections/settings.js';
import { rowsWith } from '../../stats/functional/tract-design.js';
import type { FamilySettings } from '../../stats/resampling/curves/families.js';
import { independently } from '../../stats/tasks/map.js';
import { prepareField } from '../inputs/prepare-field.js';
import type { Method } from '../method.js';
import type { TractPlan } from '../tract/method.js';
import { describeTracts, GLOBAL_COLUMNS, LOCAL_COLUMNS, NULL_COLUMNS } from '../tract/rows.js';
import type { TractStudy } from '../tract/study.js';
import { describeTest, type FieldPlan, type MethodFor } from './method.js';
import { describeTractErrors, tractErrors } from './tract-errors.js';
import {
  CLUSTER_COLUMNS,
  correctedColumn,
  type FieldTables,
  type TestedTract,
  tractTables,
} from './tract-tables.js';

type Settings = InferenceSettings & FamilySettings & { smooth?: number };

async function testProfiles(
  { name: tract, nodes, positions, metrics }: Tract,
  parts: readonly string[],
  planned: FieldPlan,
  { smooth = 0 }: Settings,
  context: ModelContext,
): Promise<TestedTract[]> {
  const metric = parts.join(' + ');
  const profiles = metrics.get(parts[0])!;
  const field = {
    domain: new TractDomain(positions),
    rows: profiles.map((profile) => profile.slice()),
  };
  const others = new Map(
    parts.slice(1).map((name) => [name, metrics.get(name)!.map((profile) => profile.slice())]),
  );
  prepareField(field, others.values(), { zeros: 'data', smooth, hasMask: false }, context);
  const whole = await planned.run(context, { field, others });
  const scans = rowsWith(profiles).length;
  return whole.contrasts.map((result) => ({
    tract,
    metric,
    contrast: result.name,
    nodes,
    domain: field.domain,
    scans,
    whole,
    result,
  }));
}

async function testTracts(
  tracts: readonly Tract[],
  joined: string[] | undefined,
  planned: FieldPlan,
  settings: Settings,
  context: ModelContext,
): Promise<TestedTract[]> {
  const jobs = tracts.flatMap((tract) =>
    (joined ? [joined] : [...tract.metrics.keys()].map((metric) => [metric])).map((parts) => ({
      tract,
      parts,
    })),
  );
  const tests: TestedTract[] = [];
  const failures: string[] = [];
  // A lone tract shows the progress of its own steps.
  const progress = jobs.length > 1 ? context.progress : noProgress;
  const inner = jobs.length > 1 ? noProgress : context.progress;
  progress('Fitting tracts', 0, jobs.length);
  await independently(context, jobs, async ({ tract, parts }, at) => {
    const place = `${quote(parts.join(' + '))} of ${quote(tract.name)}`;
    const warn = (message: string): void => context.warn(`For ${place}: ${message}`);
    try {
      tests.push(
        ...(await testProfiles(tract, parts, planned, settings, {
          ...context,
          warn,
          progress: inner,
        })),
      );
    } catch (error) {
      if (!(error instanceof NothingToTest)) throw error;
      // One that an option caused says why itself.
      const cause = error.option
        ? `. ${error.message}`
        : ': too few of its values are observed, or they do not vary beyond the design.';
      failures.push(`Left out ${place}${cause}`);
    } finally {
      progress('Fitting tracts', at + 1, jobs.length);
    }
  });
  if (tests.length === 0)
    throw new InputError(
      `No tract can be tested. ${failures[0]} Check the profiles and the formula.`,
    );
  failures.forEach(context.warn);
  return tests;
}

function commonMetrics(tracts: readonly Tract[]): string[] {
  const names = [...new Set(tracts.flatMap(({ metrics }) => [...metrics.keys()]))];
  const short = tracts.find(({ metrics }) => metrics.size < names.length);
  if (!short) return names;
  throw new InputError(
    `${quote(short.name)} lacks some of the metrics that make up a value. Choose with "metrics" or "tracts".`,
  );
}

export function onTracts<Options extends Settings>(
  methodFor: MethodFor<Options>,
  settings: Options,
): Method<TractStudy, TractPlan<FieldTables>> {
  const needs = methodFor(settings);
  return {
    isLongitudinal: needs.isLongitudinal,
    relatedRows: needs.relatedRows,
    requireValues: (sample) => needs.requireValues?.(sample),
    plan: (study, warn) => {
      const method = methodFor({ ...settings, subject: study.subject });
      const joined = method.joinsMetrics ? commonMetrics(study.tracts) : undefined;
      const planned = method.plan({ ...study, responses: joined ?? [''] }, warn);
      const further = [
        ...planned.tests.flatMap(({ maps }) => maps.map(([key]) => key)),
        ...planned.maps,
      ];
      return {
        description: planned.tests.map(describeTest),
        columns: {
          local: [
            ...new Set([
              ...LOCAL_COLUMNS,
              ...settings.correction.map(correctedColumn),
              'z',
              'df',
              ...further,
            ]),
          ],
          global: GLOBAL_COLUMNS,
          clusters: CLUSTER_COLUMNS,
          ...(familyWiseCorrections(settings).length > 0 && { null: NULL_COLUMNS }),
        },
        optionalColumns: planned.optionalMaps,
        pieces: planned.pieces,
        workPerNode: planned.workPerLocation,
        figures: async (view) =>
          (await import('./tract-figures.js')).nodeFigures(view, planned, settings),
        run: async (context) => {
          const tests = await testTracts(study.tracts, joined, planned, settings, context);
          const tables = tractTables(tests, settings);
          const errors = tractErrors(tests);
          return {
            tables,
            results: { global: tables.global, ...(errors.length > 0 && { errors }) },
            findings: [
              ...describeTracts(tables.global, settings.alpha),
              ...describeTractErrors(errors),
            ],
          };
        },
      };
    },
  };
}
