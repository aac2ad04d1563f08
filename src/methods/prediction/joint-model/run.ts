// Prepares the images, fits the joint model, and tabulates it in the user's terms.
import type { Sample } from '../../../analysis/inputs/sample.js';
import { type Result } from '../../../analysis/method.js';
import { onColumns } from '../../../analysis/whole/columns.js';
import { warnOfGaps } from '../../../analysis/whole/gaps.js';
import { rowNames } from '../../../analysis/whole/method.js';
import { counted, shortNumber } from '../../../common/wording.js';
import {
  balance,
  bridgeStretches,
  centre,
  locationMeans,
  type WholeField,
} from '../../../domain/whole-field.js';
import { standardDeviation } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import type { Design } from '../../../stats/design/design.js';
import type { TractDesign } from '../../../stats/functional/tract-design.js';
import type { Estimates } from './model/image-bases.js';
import { effectsOnBases, fitJoint } from './model/joint-model.js';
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

function listCoefficients(
  estimates: Estimates,
  { designs, bases }: JointStudy,
  meanScore: number,
  hasSlopes: boolean,
): [quantity: string, estimate: number][] {
  const { slope, association, noise, covariance } = estimates;
  const [score, hazard] = effectsOnBases(
    estimates,
    bases.map(({ basis }) => basis),
  ).map((effects, part) => onColumns(bases[part], effects));
  score[0] += meanScore;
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
): Promise<Result> {
  const { subjects, scans, bases } = study;
  const order = [
    ...scans.map(([first]) => first),
    ...scans.flatMap((subjectScans) => subjectScans.slice(1)),
  ];
  const rows = order.map((scan) => field.rows[scan]);
  const names = rowNames(study.sample);
  bridgeStretches(rows, field.stretches);
  warnOfGaps(rows, context.warn);
  const means = locationMeans(rows);
  centre(rows, means);
  const divisors = balance(field, false);
  const model = await fitJoint(
    { subjects, images: rows, divisors, bases: bases.map(({ basis }) => basis) },
    options,
    context,
  );
  const { trials, heldOutRisks, heldOutConcordance } = model;
  const [{ sizes, fit: chosen }] = trials;
  const { association } = chosen.estimates;
  const coefficientsOf = (estimates: Estimates): [string, number][] =>
    listCoefficients(estimates, study, model.meanScore, options.random === 'slope');
  const draws = model.draws.map(coefficientsOf);
  return {
    maps: { mean: means, ...model.maps },
    tables: {
      coefficients: coefficientsOf(chosen.estimates).map(([quantity, estimate], at) => ({
        quantity,
        estimate,
        ...(draws.length > 1 && { sd: standardDeviation(draws.map((draw) => draw[at][1])) }),
      })),
      baseline: Array.from(chosen.baseline.times, (time, at) => ({
        time,
        cumulative_hazard: chosen.baseline.cumulativeHazard[at],
      })),
      tuning: trials.map((trial) => ({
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
        held_out: heldOutRisks[row],
      })),
    },
    results: {
      components: sizes,
      association,
      log_likelihood: chosen.logLikelihood,
      converged: chosen.converged,
      undamped_change: chosen.undampedChange,
      held_out_concordance: heldOutConcordance,
    },
    findings: [
      `The score's map has ${counted(sizes[0], 'component')} and the hazard's ${sizes[1]}. A unit of ${options.score} multiplies the hazard by ${shortNumber(Math.exp(association))}.`,
      ...(heldOutConcordance === undefined
        ? []
        : [`On held-out subjects, Harrell's C is ${shortNumber(heldOutConcordance)}.`]),
    ],
  };
}
