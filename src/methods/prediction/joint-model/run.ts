import type { Sample } from '../../../analysis/inputs/sample.js';
import { onColumns } from '../../../analysis/whole/columns.js';
import { warnOfGaps } from '../../../analysis/whole/gaps.js';
import { rowNames, type WholeOutcome } from '../../../analysis/whole/method.js';
import { counted, shortNumber } from '../../../common/wording.js';
import { sourceOf, using } from '../../../compute/data-matrix.js';
import {
  balance,
  bridgeStretches,
  centre,
  locationMeans,
  type WholeField,
} from '../../../domain/whole-field.js';
import { mean, argmin, range, standardDeviation } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import type { Design } from '../../../stats/design/design.js';
import type { TractDesign } from '../../../stats/functional/tract-design.js';
import { bootstrapSet } from '../../../stats/resampling/bootstrap.js';
import { assignFolds } from '../../../stats/resampling/folds.js';
import { without } from '../shared/model/cross-validation.js';
import type { TrainingSet } from '../shared/model/learner.js';
import { concordance, fitImages, type ImageFit, type JointData } from './model/image-bases.js';
import type { Subject } from './model/posterior.js';
import type { JointOptions } from './options.js';

interface JointStudy {
  sample: Sample;
  subjects: Subject[];
  scans: number[][];
  /** The score's, and the hazard's. */
  designs: Design[];
  bases: TractDesign[];
}

const MOST_CHOSEN = 10;

/** From one component each, moves to a neighbouring pair of sizes while that lowers BIC. */
function search(
  fitAt: (sizes: number[]) => ImageFit,
  given: (number | undefined)[],
  { progress }: ModelContext,
): { sizes: number[]; fit: ImageFit }[] {
  const tried = new Map<string, { sizes: number[]; fit: ImageFit }>();
  const best = (): number[] =>
    [...tried.values()][argmin([...tried.values()].map(({ fit }) => fit.bic))].sizes;
  for (
    let centre = given.map((size) => size ?? 1), last;
    centre !== last;
    [last, centre] = [centre, best()]
  )
    for (const step of [
      [0, 0],
      [1, 0],
      [0, 1],
      [1, 1],
      [-1, 0],
      [0, -1],
    ]) {
      const sizes = step.every((value) => value === 0)
        ? centre
        : centre.map(
            (size, part) => given[part] ?? Math.max(0, Math.min(MOST_CHOSEN, size + step[part])),
          );
      if (!tried.has(sizes.join())) tried.set(sizes.join(), { sizes, fit: fitAt(sizes) });
      progress('Choosing the bases', tried.size - 1, (MOST_CHOSEN + 1) ** 2);
    }
  progress('Choosing the bases', 1, 1);
  return [...tried.values()].sort((first, second) => first.fit.bic - second.fit.bic);
}

function listCoefficients(
  { fit }: ImageFit,
  { designs, bases }: JointStudy,
  level: number,
  hasSlopes: boolean,
): [quantity: string, estimate: number][] {
  const { slope, association, noise, covariance } = fit.parameters;
  const root = Math.sqrt(designs[0].rowCount);
  const [score, hazard] = [fit.scoreEffects, Float64Array.of(0, ...fit.hazardEffects)].map(
    (effects, part) =>
      onColumns(
        bases[part],
        effects.slice(0, bases[part].basis.length).map((value) => value * root),
      ),
  );
  score[0] += level;
  return [
    ...score.map((value, at): [string, number] => [`score: ${designs[0].columns[at].name}`, value]),
    ['score: time', slope],
    ...hazard
      .slice(1)
      .map((value, at): [string, number] => [`hazard: ${designs[1].columns[at + 1].name}`, value]),
    ['association', association],
    ['variance: noise', noise],
    ...['variance: level', 'covariance: level and slope', 'variance: slope']
      .slice(0, hasSlopes ? 3 : 1)
      .map((name, at): [string, number] => [name, covariance[at]]),
  ];
}

export async function runJoint(
  study: JointStudy,
  field: WholeField,
  options: JointOptions,
  context: ModelContext,
): Promise<WholeOutcome> {
  const { subjects, scans, bases } = study;
  const { seed, warn } = context;
  const order = [
    ...scans.map(([first]) => first),
    ...scans.flatMap((subjectScans) => subjectScans.slice(1)),
  ];
  const rows = order.map((scan) => field.rows[scan]);
  const names = rowNames(study.sample);
  bridgeStretches(rows, field.stretches);
  warnOfGaps(rows, warn);
  const means = locationMeans(rows);
  const n = subjects.length;
  centre(rows, means);
  const divisors = balance(field, false);
  const level = mean(subjects.flatMap(({ scores }) => [...scores]));
  const device = await context.device(n * n * field.domain.size);
  return using(device.dataMatrix(sourceOf(rows)), async (images) => {
    const data: JointData = {
      gram: await images.gram(),
      subjects: subjects.map((subject) => ({
        ...subject,
        scores: subject.scores.map((score) => score - level),
      })),
      covariates: bases.map(({ basis }, part) =>
        basis.slice(part).map((column) => column.map((value) => value * Math.sqrt(n))),
      ),
    };
    const tried = search(
      (sizes) => fitImages(data, bases[0].rows, sizes, options),
      [options.scoreComponents, options.hazardComponents],
      context,
    );
    const [{ sizes, fit: chosen }] = tried;
    if (!chosen.converged)
      warn(
        'The joint model did not converge, so its maps are approximate. Try fewer components, or "random: intercept".',
      );
    const refit = (task: string, sets: TrainingSet[]): ImageFit[] => {
      const fits = sets.map(
        (set, done) => (
          context.progress(task, done, sets.length),
          fitImages(data, set, sizes, options)
        ),
      );
      if (sets.length > 0) context.progress(task, sets.length, sets.length);
      const failed = fits.filter(({ converged }) => !converged).length;
      if (failed > 0)
        warn(`${task}: ${failed} of ${counted(sets.length, 'fit')} did not converge.`);
      return fits;
    };
    const folds = assignFolds(
      range(n),
      options.folds || 1,
      seed,
      subjects.map(({ event }) => event),
    );
    const foldFits = refit(
      'Cross-validation',
      range(options.folds).map((fold) => without(folds, fold)),
    );
    const heldOut = chosen.risks.map((_, row) => foldFits[folds[row]]?.risks[row]);
    const coefficientsOf = (fit: ImageFit): [string, number][] =>
      listCoefficients(fit, study, level, options.random === 'slope');
    const draws = refit(
      'Bootstrap',
      range(options.bootstrap).map((draw) => bootstrapSet(range(n), seed, draw)),
    ).map(coefficientsOf);
    const [score, hazard] = (await images.combine(chosen.duals)).map((map) =>
      map.map((value, at) => value / divisors[at]),
    );
    const { association, eventTimes, steps } = chosen.fit.parameters;
    const held = options.folds > 0 ? concordance(subjects, heldOut, folds) : undefined;
    let cumulative = 0;
    return {
      maps: {
        mean: means,
        score,
        hazard,
        total: hazard.map((value, at) => value + association * score[at]),
      },
      tables: {
        coefficients: coefficientsOf(chosen).map(([quantity, estimate], at) => ({
          quantity,
          estimate,
          ...(draws.length > 1 && { sd: standardDeviation(draws.map((draw) => draw[at][1])) }),
        })),
        baseline: Array.from(eventTimes, (time, at) => ({
          time,
          cumulative_hazard: (cumulative += steps[at]),
        })),
        tuning: tried.map((trial) => ({
          score_components: trial.sizes[0],
          hazard_components: trial.sizes[1],
          bic: trial.fit.bic,
          converged: Number(trial.fit.converged),
        })),
        risks: scans.map(([first], row) => ({
          id: names[first],
          follow_up: subjects[row].followUp,
          event: subjects[row].event,
          fitted: chosen.risks[row],
          held_out: heldOut[row],
        })),
      },
      results: {
        components: sizes,
        association,
        log_likelihood: chosen.fit.logLikelihood,
        converged: chosen.converged,
        undamped_change: chosen.undampedChange,
        held_out_concordance: held,
      },
      findings: [
        `The score's map has ${counted(sizes[0], 'component')} and the hazard's ${sizes[1]}. A unit of ${options.score} multiplies the hazard by ${shortNumber(Math.exp(association))}.`,
        ...(held === undefined
          ? []
          : [`On held-out subjects, Harrell's C is ${shortNumber(held)}.`]),
      ],
    };
  });
}
