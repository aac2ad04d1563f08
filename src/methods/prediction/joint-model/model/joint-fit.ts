// A linear mixed model and a Cox model that share each subject's line, by EM (Wulfsohn and Tsiatis 1997).
// The line is drawn around its fixed part, which gives the score's coefficients in closed form.
import { multiplyVector, type Rows, transpose } from '../../../../math/matrices.js';
import { addScaled, dot, mean, range, sum } from '../../../../math/vectors.js';
import { fitCovariates } from '../../shared/model/plain-fit.js';
import { stepHazard } from './hazard-step.js';
import {
  momentsOf,
  type Parameters,
  type Posterior,
  posteriorOf,
  scanAt,
  type Subject,
} from './posterior.js';
import { scanPlaces } from './scans.js';

export interface JointSettings {
  random: 'intercept' | 'slope';
  /** Holds the association at this. */
  association?: number;
}

/** Columns, with a value for each subject, or for the score each scan; and what is added with a coefficient of 1. */
export interface Terms {
  columns: Rows;
  offsets: Float64Array;
}

const MOST_SWEEPS = 500;
const TOLERANCE = 1e-8;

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
    this.eventCounts = eventTimes.map(
      (time) => events.filter((eventTime) => eventTime === time).length,
    );
    const [variance, span] = (['scores', 'times'] as const).map((key) =>
      mean(subjects.flatMap((subject) => Array.from(subject[key], (value) => value ** 2))),
    );
    this.parameters = {
      levels: new Float64Array(subjects.length),
      risks: new Float64Array(subjects.length),
      shifts: subjects.map(({ laterScans }) => new Float64Array(laterScans.length + 1)),
      slope: 0,
      noise: variance / 4,
      association: settings.association ?? 0,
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
          shifts: parameters.shifts,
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

  /**
   * A later scan's shift bears on its visits and on the hazard while it stands. A Newton step on
   * those gives, for each such scan in turn, a value to aim for and its precision.
   */
  private aimShifts(
    moments: readonly ReturnType<typeof momentsOf>[],
  ): [aim: number, precision: number][] {
    const { slope, noise, association, shifts } = this.parameters;
    return this.subjects.flatMap((subject, at) =>
      subject.laterScans.map((_, later): [number, number] => {
        const scan = later + 1;
        const { times, scores, followUp, event } = subject;
        const expected = this.posteriors[at].eventsByScan[scan];
        let gradient = association * ((scanAt(subject, followUp) === scan ? event : 0) - expected);
        let precision = association ** 2 * expected;
        times.forEach((time, visit) => {
          if (scanAt(subject, time) !== scan) return;
          const fitted = moments[at].level + (slope + moments[at].slope) * time + shifts[at][scan];
          gradient += (scores[visit] - fitted) / noise;
          precision += 1 / noise;
        });
        return [shifts[at][scan] + (gradient / precision || 0), precision];
      }),
    );
  }

  private stepScores({ columns, offsets }: Terms): void {
    const { subjects, parameters } = this;
    const moments = this.posteriors.map(momentsOf);
    const [spread, both, slopes] = parameters.covariance;
    // The mean of the slopes' departures belongs to the common slope; the baseline hazard takes up its part.
    const drift = mean(moments.map(({ slope }) => slope));
    parameters.steps = parameters.steps.map(
      (step, at) => step * Math.exp(parameters.association * drift * parameters.eventTimes[at]),
    );
    const lean = slopes > 0 ? both / slopes : 0;
    const n = subjects.length;
    const places = scanPlaces(subjects);
    const aims = this.aimShifts(moments);
    const owners = subjects.flatMap(({ laterScans }, at) => laterScans.map(() => at));
    const roots = aims.map(([, precision]) =>
      Math.sqrt(precision * Math.max(0, spread - lean * both)),
    );
    const change = (values: Float64Array, at: number): number =>
      values[at] - values[owners[at - n]];
    const { effects } = this.regress(
      columns.map((column) =>
        column.map((value, at) => (at < n ? value : roots[at - n] * change(column, at))),
      ),
      offsets.map((offset, at) =>
        at < n
          ? moments[at].level - offset - lean * (moments[at].slope - drift)
          : roots[at - n] * (aims[at - n][0] - change(offsets, at)),
      ),
    );
    const fitted = offsets.slice();
    columns.forEach((column, at) => addScaled(fitted, effects[at], column));
    [this.scoreEffects, parameters.levels] = [effects, fitted.slice(0, n)];
    parameters.shifts = places.map((scanPlaces, at) =>
      Float64Array.from(scanPlaces, (scan) => fitted[scan] - fitted[at]),
    );
    const centres = parameters.levels;
    parameters.covariance = [
      mean(
        moments.map(({ level, levels }, at) => levels - centres[at] * (2 * level - centres[at])),
      ),
      mean(
        moments.map(
          (moment, at) => moment.both - drift * moment.level - centres[at] * (moment.slope - drift),
        ),
      ),
      mean(moments.map((moment) => moment.slopes)) - drift ** 2,
    ];
    const overVisits = (
      term: (time: number, score: number, moment: (typeof moments)[number]) => number,
    ): number =>
      sum(
        subjects.map((subject, at) =>
          subject.times.reduce(
            (total, time, visit) =>
              total +
              term(
                time,
                subject.scores[visit] - parameters.shifts[at][scanAt(subject, time)],
                moments[at],
              ),
            0,
          ),
        ),
      );
    const slope =
      overVisits((time, score, moment) => time * (score - moment.level - moment.slope * time)) /
      sum(subjects.map(({ times }) => dot(times, times)));
    parameters.noise =
      overVisits((time, score, moment) => {
        const left = score - slope * time;
        return (
          left * (left - 2 * (moment.level + moment.slope * time)) +
          moment.levels +
          time * (2 * moment.both + time * moment.slopes)
        );
      }) / overVisits(() => 1);
    parameters.slope = slope + drift;
  }
}
