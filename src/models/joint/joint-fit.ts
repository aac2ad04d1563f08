// A linear mixed model and a Cox model that share each subject's line, by EM (Wulfsohn and Tsiatis 1997).
// The line is drawn around its fixed part, which gives the score's coefficients in closed form.
import { multiplyVector, type Rows, transpose } from '../../math/matrices.js';
import { addScaled, dot, mean, range, sum } from '../../math/vectors.js';
import { fitCovariates } from '../prediction/plain-fit.js';
import { stepHazard } from './hazard-step.js';
import {
  momentsOf,
  type Parameters,
  type Posterior,
  posteriorOf,
  type Subject,
} from './posterior.js';

export interface JointSettings {
  random: 'intercept' | 'slope';
  /** Holds the association at this. */
  association?: number;
}

/** Columns, with a value for each subject; and what is added with a coefficient of 1. */
export interface Terms {
  columns: Rows;
  offsets: Float64Array;
}

const [MOST_SWEEPS, TOLERANCE] = [500, 1e-8];

export class JointFit {
  readonly parameters: Parameters;
  posteriors: Posterior[] = [];
  logLikelihood = -Infinity;
  scoreEffects: Float64Array = new Float64Array();
  hazardEffects: Float64Array = new Float64Array();
  private readonly eventCounts: Float64Array;

  /** The scores should have a mean of about 0, so that hazards do not overflow. */
  constructor(
    readonly subjects: readonly Subject[],
    private readonly settings: JointSettings,
  ) {
    const events = subjects.filter(({ event }) => event).map(({ followUp }) => followUp);
    const eventTimes = Float64Array.from(new Set(events)).sort();
    this.eventCounts = eventTimes.map((time) => events.filter((own) => own === time).length);
    const [variance, span] = (['scores', 'times'] as const).map((key) =>
      mean(subjects.flatMap((own) => Array.from(own[key], (value) => value ** 2))),
    );
    this.parameters = {
      ...{
        levels: new Float64Array(subjects.length),
        risks: new Float64Array(subjects.length),
        slope: 0,
        noise: variance / 4,
        association: settings.association ?? 0,
      },
      covariance: [variance, 0, settings.random === 'slope' ? variance / span / 4 : 0],
      eventTimes,
      steps: eventTimes.map(
        (time, at) =>
          this.eventCounts[at] / subjects.filter(({ followUp }) => followUp >= time).length,
      ),
    };
    this.expect();
  }

  /** Goes on from the last fit, whatever its terms were. Whether it converged. */
  run(score: Terms, hazard: Terms, tolerance = TOLERANCE): boolean {
    const { subjects, parameters, eventCounts } = this;
    const covariates =
      hazard.columns.length > 0
        ? transpose(hazard.columns)
        : subjects.map(() => new Float64Array());
    const carried = this.regress(
      [hazard.offsets.map(() => 1), ...hazard.columns],
      parameters.risks.map((risk, at) => risk - hazard.offsets[at]),
    ).effects;
    const effects = Float64Array.of(...carried.subarray(1), parameters.association);
    for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
      const before = this.logLikelihood;
      parameters.steps = stepHazard(
        {
          subjects,
          covariates,
          eventCounts,
          posteriors: this.posteriors,
          offsets: hazard.offsets,
          eventTimes: parameters.eventTimes,
        },
        effects,
        this.settings.association !== undefined,
      );
      [this.hazardEffects, parameters.association] = [effects.slice(0, -1), effects.at(-1)!];
      parameters.risks = multiplyVector(covariates, this.hazardEffects);
      addScaled(parameters.risks, 1, hazard.offsets);
      this.stepScores(score);
      this.expect();
      if (sweep > 0 && Math.abs(this.logLikelihood - before) < tolerance * subjects.length)
        return true;
    }
    return false;
  }

  private expect(): void {
    this.posteriors = this.subjects.map((subject, at) => posteriorOf(subject, at, this.parameters));
    this.logLikelihood = sum(this.posteriors.map(({ logLikelihood }) => logLikelihood));
  }

  private regress(covariates: Rows, outcome: Float64Array): ReturnType<typeof fitCovariates> {
    return fitCovariates(
      { outcome, covariates, family: 'gaussian' },
      Int32Array.from(range(outcome.length)),
    );
  }

  private stepScores({ columns, offsets }: Terms): void {
    const [{ subjects, parameters }, moments] = [this, this.posteriors.map(momentsOf)];
    const [, both, slopes] = parameters.covariance;
    // The mean of the slopes' departures belongs to the common slope; the baseline hazard takes up its part.
    const drift = mean(moments.map(({ slope }) => slope));
    parameters.steps = parameters.steps.map(
      (step, at) => step * Math.exp(parameters.association * drift * parameters.eventTimes[at]),
    );
    const lean = slopes > 0 ? both / slopes : 0;
    const { effects, means } = this.regress(
      columns,
      offsets.map((offset, at) => moments[at].level - offset - lean * (moments[at].slope - drift)),
    );
    [this.scoreEffects, parameters.levels] = [
      effects,
      means.map((value, at) => value + offsets[at]),
    ];
    const centres = parameters.levels;
    parameters.covariance = [
      mean(
        moments.map(({ level, levels }, at) => levels - centres[at] * (2 * level - centres[at])),
      ),
      mean(
        moments.map((own, at) => own.both - drift * own.level - centres[at] * (own.slope - drift)),
      ),
      mean(moments.map((own) => own.slopes)) - drift ** 2,
    ];
    const overVisits = (
      term: (time: number, score: number, own: (typeof moments)[number]) => number,
    ): number =>
      sum(
        subjects.map(({ times, scores }, at) =>
          times.reduce((total, time, visit) => total + term(time, scores[visit], moments[at]), 0),
        ),
      );
    const slope =
      overVisits((time, score, own) => time * (score - own.level - own.slope * time)) /
      sum(subjects.map(({ times }) => dot(times, times)));
    parameters.noise =
      overVisits((time, score, own) => {
        const left = score - slope * time;
        return (
          left * (left - 2 * (own.level + own.slope * time)) +
          own.levels +
          time * (2 * own.both + time * own.slopes)
        );
      }) / overVisits(() => 1);
    parameters.slope = slope + drift;
  }
}
