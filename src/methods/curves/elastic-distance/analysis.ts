import { Sample } from '../../../analysis/inputs/sample.js';
import { type Method, type Result } from '../../../analysis/method.js';
import {
  curveRecords,
  type CurveSample,
  curvesOf,
  pointCount,
  splineOf,
  timeRecords,
} from '../../../analysis/specimens/curves.js';
import { distanceRecords } from '../../../analysis/specimens/landmarks.js';
import {
  dropGaps,
  type Group,
  groupsOf,
  labelsOf,
  requireAtMost,
  requireColumns,
  requireSizes,
  type Specimens,
  workOf,
} from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import { specimenSource } from '../../../analysis/specimens/source.js';
import { type TablePlan } from '../../../analysis/table/method.js';
import { InputError } from '../../../common/errors.js';
import { counted, listSome, quote, shortNumber } from '../../../common/wording.js';
import { cutTree, linkage } from '../../../math/linkage.js';
import { mean, positionsByLabel } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import { align } from '../../../stats/elastic/align.js';
import { elasticMean } from '../../../stats/elastic/mean.js';
import { curveOf, velocityOf, type VelocitySpline } from '../../../stats/elastic/velocity.js';
import { mapItems } from '../../../stats/tasks/map.js';
import { bestLimits, heldOutCalls, pairDistances, SEARCH } from '../shared/model/distances.js';
import { elasticDistanceOptions } from './options.js';

type Options = Parsed<typeof elasticDistanceOptions>;

interface Classes {
  names: [control: string, ill: string];
  /** [subject]: its curve of each task. */
  subjects: { id: string; rows: number[]; isCase: boolean }[];
}

function readClasses(
  sample: Sample,
  ids: readonly string[],
  tasks: readonly Group[],
  options: Options,
): Classes {
  const groups = groupsOf(sample, options.group);
  const ill =
    options.case === undefined ? 1 : groups.findIndex(({ name }) => name === options.case);
  if (groups.length !== 2 || ill < 0)
    throw new InputError(
      `The classifier needs two classes, with "case" among them, and there are: ${listSome(groups.map(({ name }) => name))}. Correct that.`,
      'group',
    );
  if (tasks.length > 2 || Boolean(options.task) !== Boolean(options.subject))
    throw new InputError(
      '"task" and "subject" go together, with at most two tasks. Correct that.',
      'task',
    );
  const classes = labelsOf(groups);
  const taskOf = labelsOf(tasks);
  const people = options.subject
    ? groupsOf(sample, options.subject)
    : ids.map((name, row) => ({ name, rows: [row] }));
  const subjects = people.map(({ name, rows }) => {
    const ordered = rows.toSorted((first, second) => taskOf[first] - taskOf[second]);
    if (
      ordered.length === tasks.length &&
      ordered.every((row, at) => taskOf[row] === at && classes[row] === classes[ordered[0]])
    )
      return { id: name, rows: ordered, isCase: classes[ordered[0]] === ill };
    throw new InputError(
      `${sample.whole.source}: ${quote(name)} needs one class, and one curve for each task. Correct its rows.`,
      'task',
    );
  });
  return { subjects, names: [groups[1 - ill].name, groups[ill].name] };
}

async function compare(
  { polygons, ids, reference }: CurveSample,
  tasks: readonly Group[],
  classes: Classes | undefined,
  options: Options,
  context: ModelContext,
): Promise<Result> {
  const distances = await pairDistances(
    { polygons, isClosed: options.closed, start: options.startFrom },
    context,
  );
  const members = cutTree(linkage(distances, 'average'), options.clusters);
  const meansOf = (key: string, groups: readonly number[][]): Promise<VelocitySpline[]> =>
    mapItems(context, { key, count: groups.length }, (group, warn) => {
      const { velocity, converged } = elasticMean(
        groups[group].map((row) => polygons[row]),
        splineOf(options),
        { ...SEARCH, searches: 2 },
      );
      if (!converged) warn('A mean did not converge. Use fewer knots.');
      return velocity;
    });
  const templates = reference
    ? tasks.map(() => velocityOf(reference, options.closed))
    : await meansOf(
        'Fitting templates',
        tasks.map(({ rows }) => rows),
      );
  const taskOf = labelsOf(tasks);
  const alignments = await mapItems(
    context,
    { key: 'Aligning to the template', count: polygons.length },
    (row) => align(templates[taskOf[row]], polygons[row], SEARCH),
  );
  const clusters = positionsByLabel(members);
  const clusterMeans = await meansOf('Fitting clusters', clusters);
  const measured = classes?.subjects.map(({ rows }) =>
    Float64Array.from(rows, (row) => alignments[row].distance),
  );
  const isCase = classes?.subjects.map((subject) => subject.isCase);
  const calls = classes
    ? (await heldOutCalls(measured!, isCase!, context)).map((call, at) => ({
        id: classes.subjects[at].id,
        group: classes.names[Number(isCase![at])],
        call: classes.names[Number(call)],
      }))
    : [];
  const accuracy = mean(calls.map(({ group, call }) => Number(group === call)));
  return {
    tables: {
      distances: distanceRecords(distances, ids),
      specimens: ids.map((id, row) => ({
        id,
        cluster: members[row] + 1,
        distance: alignments[row].distance,
      })),
      times: timeRecords(alignments, ids),
      means: clusterMeans.flatMap((velocity, at) =>
        curveRecords(`Cluster ${at + 1}`, 'mean', curveOf(velocity).points),
      ),
      aligned: polygons.flatMap(({ points }, row) =>
        curveRecords(`Cluster ${members[row] + 1}`, ids[row], points),
      ),
      calls,
    },
    results: {
      sizes: clusters.map(({ length }) => length),
      ...(classes && { accuracy, limits: bestLimits(measured!, isCase!) }),
    },
    findings: [
      `${counted(polygons.length, 'curve')} in ${counted(clusters.length, 'cluster')}, of ${listSome(clusters.map(({ length }) => String(length)))}.`,
      ...(classes
        ? [
            `The distance from the template calls ${shortNumber(100 * accuracy)}% of left-out subjects rightly.`,
          ]
        : []),
    ],
  };
}

export function elasticDistanceMethod(options: Options): Method<Specimens, TablePlan> {
  const { group, task, subject } = options;
  return {
    plan(specimens, warn) {
      const { sample } = specimens;
      requireColumns(sample, { group, task, subject });
      dropGaps(specimens);
      requireAtMost(sample.kept.size, 1500, 'curve', 'Use fewer.');
      requireSizes(groupsOf(sample, undefined), 2, sample);
      const curves = curvesOf(specimens, options, warn);
      const tasks = groupsOf(sample, task);
      const classes = group ? readClasses(sample, curves.ids, tasks, options) : undefined;
      const points = pointCount(curves);
      return {
        description: [`${counted(points, 'point')} in ${curves.axes}-D`],
        tables: ['distances', 'specimens', 'times', 'means', 'aligned', 'calls'],
        pieces: Math.ceil(sample.kept.size / 2),
        work: workOf(
          2e5 * points,
          (options.closed ? 3e4 : 1e4) * points * sample.kept.size,
          100 * sample.kept.size ** 2,
        ),
        run: (context) => compare(curves, tasks, classes, options, context),
        async report(view) {
          const { outlineFigures, distanceFigure } =
            await import('../../../analysis/specimens/figures.js');
          const blocks = [
            ...(await outlineFigures(view, {
              key: 'means',
              behind: 'aligned',
              line: 'open',
              caption: "Each cluster's mean, over its curves.",
            })),
            await distanceFigure(view, 'The elastic distance of each pair.'),
          ];
          return {
            parts: [{ title: 'Distances', blocks }],
            methods: `We measured elastic distances between the polygons (Steyer, Stöcker and Greven 2023), and clustered them by average linkage.${group ? ' A limit on the distance from the template classified the subjects, each left out in turn.' : ''}`,
          };
        },
      };
    },
  };
}

export const analysis = specimenSource('curves', elasticDistanceMethod);
