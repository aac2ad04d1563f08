import { Sample } from '../../../analysis/inputs/sample.js';
import { type Method, type Result } from '../../../analysis/method.js';
import {
  type Landmarks,
  landmarksOf,
  outlineRecords,
  requirePlanar,
} from '../../../analysis/specimens/landmarks.js';
import {
  dropGaps,
  type Group,
  groupsOf,
  labelsOf,
  requireColumns,
  requireSizes,
  type Specimens,
  workOf,
} from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import { specimenSource } from '../../../analysis/specimens/source.js';
import { type TablePlan } from '../../../analysis/table/method.js';
import { numberColumn } from '../../../analysis/whole/columns.js';
import { InputError } from '../../../common/errors.js';
import { counted, joined, quote, shortNumber } from '../../../common/wording.js';
import { range, sum } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import { distance } from '../../../stats/manifolds/manifold.js';
import { procrustesMean, type ShapeSpace } from '../../../stats/manifolds/shapes.js';
import { bootstrapPieces } from '../../../stats/resampling/bootstrap.js';
import { Shuffler } from '../../../stats/resampling/shuffler.js';
import { tracePieces } from '../../../stats/resampling/trace-test.js';
import { independently } from '../../../stats/tasks/map.js';
import { principalModes } from '../shared/model/modes.js';
import { type GroupTestSettings, type ShapeTestName, testGroups } from './model/group-tests.js';
import { shapeTestOptions } from './options.js';

type Options = Parsed<typeof shapeTestOptions>;

const isPermuted = (name: ShapeTestName): boolean => name === 'goodall' || name === 'hotelling';

/** A bootstrap allows unequal spreads, but each resample must span the shapes. */
function usualTest(
  { axes, dimension }: ShapeSpace,
  groups: readonly Group[],
  blocks?: string,
): ShapeTestName {
  const fewest = Math.min(...groups.map(({ rows }) => rows.length));
  if (blocks || fewest <= (axes > 2 && groups.length > 2 ? 2 : 1) * dimension + 3) return 'goodall';
  return axes === 2 ? 'pivotal' : 'james';
}

function checkTest(
  name: ShapeTestName,
  { space, points }: Landmarks,
  groups: readonly Group[],
  sample: Sample,
  { blocks }: Options,
): void {
  const { dimension } = space;
  if (blocks && !isPermuted(name))
    throw new InputError(
      `The ${name} test takes specimens as independent. Use goodall or hotelling with "blocks".`,
      'tests',
    );
  if (name === 'pivotal' || name === 'empirical-likelihood')
    requirePlanar(space, `The ${name} test`, 'Use james.');
  if (name === 'time-series' && groups.length > 2)
    throw new InputError(
      `time-series compares two series, and there are ${groups.length}. Choose two with "where".`,
      'group',
    );
  if (name === 'hotelling')
    requireSizes(
      [{ name: 'all', rows: range(points.length) }],
      dimension + groups.length + 1,
      sample,
      'the hotelling test',
    );
  const fewest = {
    goodall: 2,
    hotelling: 2,
    pivotal: dimension / 2 + 2,
    james: groups.length > 2 ? dimension + 1 : Math.ceil(dimension / 2) + 2,
    'empirical-likelihood': dimension + 2,
    'time-series': Math.max(20, dimension + 1),
  };
  requireSizes(groups, fewest[name], sample, `the ${name} test`);
}

async function runTests(
  data: Landmarks,
  groups: readonly Group[],
  tests: readonly ShapeTestName[],
  settings: GroupTestSettings,
  order: readonly number[],
  context: ModelContext,
): Promise<Result> {
  const { warn } = context;
  const { space, points, ids } = data;
  const labels = labelsOf(groups);
  const { pole, scores } = principalModes(space, points);
  const means = groups.map(({ rows }) =>
    procrustesMean(
      space,
      rows.map((row) => points[row]),
      pole,
    ),
  );
  const spreads = groups.map(
    ({ rows }, at) =>
      sum(rows.map((row) => distance(space, means[at], points[row]) ** 2)) / (rows.length - 1),
  );
  const [ratio, imbalance] = [spreads, groups.map(({ rows }) => rows.length)].map(
    (quantities) => Math.max(...quantities) / Math.min(...quantities),
  );
  if (tests.some(isPermuted) && ratio > (imbalance > 1.2 ? 1.5 : 4))
    warn(
      `One group has ${shortNumber(ratio)} times the shape variance of another, so a permutation test may reject for that alone. Use pivotal or james, with fewer landmarks if need be.`,
    );
  if (tests.includes('james') && Math.max(...spreads) > 0.2 && ratio > 1.5)
    warn(
      'The shapes spread widely and unequally, where the james test rejects too often. In a plane, use pivotal.',
    );
  const rows = await independently(context, tests, async (test) => {
    const pick = <Value>(all: readonly Value[]): Value[] =>
      test === 'time-series' ? order.map((row) => all[row]) : [...all];
    const tested = await testGroups(
      { space, points: pick(points), labels: pick(labels) },
      test,
      settings,
      context,
    );
    if (tested.converged === false)
      warn(`The fit of the ${test} test did not converge, so its statistic is unreliable.`);
    if (tested.singular! > 0.01 * settings.resamples)
      warn(
        `${counted(tested.singular!, 'resample')} of the ${test} test were singular, and count against a finding. Use goodall, or fewer landmarks.`,
      );
    return {
      test,
      stat: tested.stat,
      df: tested.df,
      df2: tested.df2,
      p: tested.p,
      p_table: tested.p_table,
      singular: tested.singular,
      ...(tests.includes('time-series') && {
        block_length: tested.block_length,
        ar1: tested.ar1,
        ar2: tested.ar2,
      }),
    };
  });
  return {
    tables: {
      tests: rows,
      means: means.flatMap((groupMean, at) =>
        outlineRecords(
          'all',
          groups[at].name,
          data.valuesOf(space.aligned(pole, groupMean)),
          space.axes,
          data.labels,
        ),
      ),
      specimens: scores.map(([mode1 = 0, mode2 = 0], row) => ({
        id: ids[row],
        group: groups[labels[row]].name,
        mode1,
        mode2,
      })),
    },
    results: { tests: rows },
    findings: rows.map(
      ({ test, stat, p }) =>
        `The ${test} test of ${joined(groups.map(({ name }) => quote(name)))}: statistic ${shortNumber(stat)}${Number.isNaN(p) ? '' : `, p = ${shortNumber(p)}`}.`,
    ),
  };
}

export function shapeTestMethod(options: Options): Method<Specimens, TablePlan> {
  const { group, blocks, time, resamples } = options;
  return {
    plan(specimens, warn) {
      const { sample, seed } = specimens;
      requireColumns(sample, { group, blocks, time });
      dropGaps(specimens);
      const data = landmarksOf(specimens, warn);
      const groups = groupsOf(sample, group);
      const { space, points } = data;
      if (groups.length < 2)
        throw new InputError(
          `${quote(group)} has one value, so there is nothing to compare. Give a column of groups.`,
          'group',
        );
      const { tests = [usualTest(space, groups, blocks)] } = options;
      for (const name of tests) checkTest(name, data, groups, sample, options);
      const within = blocks
        ? { labels: labelsOf(groupsOf(sample, blocks)), mode: 'within' as const }
        : undefined;
      const shuffler =
        resamples > 0
          ? new Shuffler({ kind: 'permute', blocks: within }, labelsOf(groups), resamples, seed)
          : undefined;
      if (shuffler?.exhaustive && shuffler.count === 1)
        throw new InputError(
          `${quote(group)} never varies within a block, so no permutation tests it. Use geodesic-regression with "subject".`,
          'blocks',
        );
      const clock = time ? numberColumn(sample, time, 'time') : range(points.length);
      const order = range(points.length).sort((first, second) => clock[first] - clock[second]);
      const size = resamples * points.length * Math.min(space.dimension, points.length);
      const permutationCost = 3 * tests.filter(isPermuted).length;
      const bootstrapCosts = tests
        .filter((name) => !isPermuted(name))
        .map((name) => space.dimension * (name === 'empirical-likelihood' ? 200 : 5));
      return {
        description: [
          `${counted(space.landmarks, 'landmark')} in ${space.axes}-D; ${counted(groups.length, 'group')}; ${joined([...tests])}`,
        ],
        tables: ['tests', 'means', 'specimens'],
        pieces: tests.every(isPermuted)
          ? tracePieces(shuffler?.count ?? 0)
          : bootstrapPieces(resamples),
        work: workOf(size * permutationCost, size * sum(bootstrapCosts)),
        run: (context) => runTests(data, groups, tests, { ...options, shuffler }, order, context),
        async report(view) {
          const { outlineFigures, scatterFigure } =
            await import('../../../analysis/specimens/figures.js');
          const blocks = [
            await view.table('tests', 'The tests. Report p, not p_table.'),
            ...(await outlineFigures(view, { key: 'means', caption: "The groups' mean shapes." })),
            await scatterFigure(
              view,
              'specimens',
              'The specimens on the first two principal modes.',
              [
                ['mode1', 'Mode 1'],
                ['mode2', 'Mode 2'],
              ],
            ),
          ];
          const named = tests.map(
            (name) => `the ${name} ${isPermuted(name) ? 'permutation' : 'bootstrap'} test`,
          );
          return {
            parts: [{ title: 'Mean shapes', blocks }],
            methods: `After Procrustes alignment we compared the mean shapes by ${group}, with ${joined(named)} and ${counted(resamples, 'resample')}.`,
          };
        },
      };
    },
  };
}

export const analysis = specimenSource('landmarks', shapeTestMethod);
