import { type Method, type Records, type Result } from '../../../analysis/method.js';
import {
  type Landmarks,
  landmarksOf,
  outlineRecords,
  requirePlanar,
} from '../../../analysis/specimens/landmarks.js';
import {
  dropGaps,
  groupsOf,
  labelsOf,
  requireAtMost,
  requireColumns,
  requireSizes,
  type Specimens,
  specimenStudy,
  workOf,
} from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import { specimenSource } from '../../../analysis/specimens/source.js';
import { type TablePlan } from '../../../analysis/table/method.js';
import { fullDesign } from '../../../analysis/whole/columns.js';
import { InputError } from '../../../common/errors.js';
import { counted, joined, shortNumber } from '../../../common/wording.js';
import { randIndices } from '../../../math/linkage.js';
import { argmin, mean, sum, times, type Vector } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import type { Design } from '../../../stats/design/design.js';
import { standardised } from '../../../stats/design/standardised.js';
import { procrustesMean } from '../../../stats/manifolds/shapes.js';
import { chooseMixture, halfFitCounts, preformsOf } from './model/selection.js';
import { shapeClustersOptions } from './options.js';

type Options = Parsed<typeof shapeClustersOptions>;

async function cluster(
  data: Landmarks,
  design: Design,
  known: number[] | undefined,
  options: Options,
  context: ModelContext,
): Promise<Result> {
  const { space, points, ids, labels } = data;
  const { covariates, centres, spreads } = standardised(design);
  const { shapes: preforms, origin } = preformsOf(space, points);
  const { fit, chosen, tried } = await chooseMixture(
    preforms,
    covariates.map((row) => Float64Array.of(1, ...row)),
    {
      ...options,
      fusion: options.fusionPenalty,
      shrinkage: options.loadingPenalty,
      seed: context.seed,
    },
    context,
  );
  if (!fit || fit.logLikelihood === -Infinity)
    throw new InputError(
      `No start kept ${counted(chosen.clusters, 'cluster')} alive. Use fewer clusters or factors.`,
      'clusters',
    );
  if (!fit.converged)
    context.warn(
      `EM did not converge in ${counted(options.maxIterations, 'step')}. Raise "max-iterations".`,
    );
  if (options.clusters.length > 1 && chosen.clusters === Math.max(...options.clusters))
    context.warn(
      'The most clusters that were tried did best. Shapes that are not normal can look like many clusters, so the count is no finding.',
    );
  const members = fit.shares.map((shares) => argmin(times(-1, shares)));
  const pole = procrustesMean(space, points);
  const drawn = (group: string, name: string, point: Vector): Records =>
    outlineRecords(group, name, data.valuesOf(space.aligned(pole, point)), 2, labels);
  const sizes = fit.clusters.map((_, at) => members.filter((member) => member === at).length);
  const [rand, adjusted] = known ? randIndices(members, known) : [];
  const others = labels.toSpliced(origin, 1);
  return {
    tables: {
      specimens: members.map((member, row) => ({
        id: ids[row],
        cluster: member + 1,
        ...Object.fromEntries(
          Array.from(fit.shares[row], (share, at) => [`chance${at + 1}`, share]),
        ),
      })),
      means: fit.clusters.flatMap(({ mean: clusterMean }, at) =>
        drawn(
          `Cluster ${at + 1}`,
          'mean',
          space.read(Float64Array.from([...clusterMean].toSpliced(2 * origin, 0, 0, 0))) ?? pole,
        ),
      ),
      aligned: points.flatMap((point, row) =>
        drawn(`Cluster ${members[row] + 1}`, ids[row], point),
      ),
      membership: fit.membership.flatMap(([level, ...slopes], at) => {
        const raw = slopes.map((slope, column) => slope / spreads[column]);
        return [level - sum(raw.map((slope, column) => slope * centres[column])), ...raw].map(
          (estimate, column) => ({ cluster: at + 1, term: design.columns[column].name, estimate }),
        );
      }),
      parameters: fit.clusters.flatMap(({ mean: clusterMean, loadings }, cluster) =>
        Array.from(clusterMean, (value, at) => ({
          cluster: cluster + 1,
          point: others[at >> 1],
          part: 'xy'[at % 2],
          mean: value,
          noise: fit.noise[at],
          ...Object.fromEntries(loadings.map((row, factor) => [`loading${factor + 1}`, row[at]])),
        })),
      ),
      tuning: tried,
      trace: fit.trace.map((value, step) => ({ step, log_likelihood: value })),
    },
    results: {
      ...chosen,
      sizes,
      origin: labels[origin],
      converged: fit.converged,
      log_likelihood: fit.logLikelihood,
      rand,
      adjusted_rand: adjusted,
    },
    findings: [
      `${counted(chosen.clusters, 'cluster')} of ${joined(sizes.map(String))} specimens, with ${counted(chosen.factors, 'factor')}.`,
      ...(adjusted === undefined
        ? []
        : [`Against ${options.compare}, the adjusted Rand index is ${shortNumber(adjusted)}.`]),
    ],
  };
}

export function shapeClustersMethod(options: Options): Method<Specimens, TablePlan> {
  return {
    plan(specimens, warn) {
      const { sample } = specimens;
      requireColumns(sample, { compare: options.compare });
      dropGaps(specimens);
      const { design } = specimenStudy(sample, options, warn, { takesRepeats: true });
      const data = landmarksOf(specimens, warn);
      const { space, points } = data;
      const size = 2 * data.space.landmarks - 2;
      requirePlanar(space, 'shape-clusters', 'Cluster the scores of mean-shape instead.');
      requireAtMost(space.landmarks, 250, 'landmark', 'Use fewer.');
      fullDesign(design, 0);
      const factors = options.factors.filter(
        (count) => count < (2 * size + 1 - Math.sqrt(8 * size + 1)) / 2,
      );
      if (factors.length === 0)
        throw new InputError(
          `${counted(space.landmarks, 'landmark')} cannot identify so many factors. Use fewer.`,
          'factors',
        );
      requireSizes(
        groupsOf(sample, undefined),
        4 * Math.min(...options.clusters) * (Math.min(...factors) + 2),
        sample,
      );
      const halves = halfFitCounts({
        clusters: options.clusters,
        factors,
        fusion: options.fusionPenalty,
        shrinkage: options.loadingPenalty,
      });
      const fits =
        sum(options.clusters) * factors.length +
        options.fusionPenalty.length * options.loadingPenalty.length * mean(options.clusters);
      return {
        description: [
          `${counted(space.landmarks, 'landmark')}; ${counted(options.clusters.length * factors.length, 'candidate')}`,
        ],
        tables: ['specimens', 'means', 'aligned', 'membership', 'parameters', 'tuning', 'trace'],
        pieces: Math.max(halves.sizes, halves.penalties),
        work: workOf(0, 4000 * fits * points.length * size),
        run: (context) =>
          cluster(
            data,
            design,
            options.compare ? labelsOf(groupsOf(sample, options.compare)) : undefined,
            { ...options, factors },
            context,
          ),
        async report(view) {
          const { outlineFigures } = await import('../../../analysis/specimens/figures.js');
          const blocks = [
            ...(await outlineFigures(view, {
              key: 'means',
              behind: 'aligned',
              caption: "Each cluster's mean, over some of its specimens.",
            })),
            ...(view.stored.has('tuning')
              ? [
                  await view.table(
                    'tuning',
                    'The candidates, by held-out log-likelihood for each specimen.',
                  ),
                ]
              : []),
            await view.table('membership', 'Log odds of each cluster against the last.'),
          ];
          return {
            parts: [{ title: 'Clusters', blocks }],
            methods:
              'We fitted mixtures of offset-normal shape factor analysers by EM (Huang, Styner and Zhu 2015), and chose among candidates by two-fold cross-validation.',
          };
        },
      };
    },
  };
}

export const analysis = specimenSource('landmarks', shapeClustersMethod);
