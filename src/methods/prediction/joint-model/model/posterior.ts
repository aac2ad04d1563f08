// The E step of the joint model: each subject's line, given their scores and their survival.
import type { Rows } from '../../../../math/matrices.js';
import { gaussHermite } from '../../../../math/quadrature.js';
import { sum } from '../../../../math/vectors.js';
import { lineBlup } from '../../../../stats/mixed/random-line.js';

export interface Subject {
  times: Float64Array;
  scores: Float64Array;
  followUp: number;
  /** 1 if the follow-up ended in the event. */
  event: number;
  /** When each scan after the first was made, ascending. */
  laterScans: readonly number[];
}

/** The scan that stands at a time: the latest so far, or else the first, which is 0. */
export function scanAt({ laterScans }: Subject, time: number): number {
  let scan = 0;
  while (scan < laterScans.length && laterScans[scan] <= time) scan++;
  return scan;
}

export interface Parameters {
  /** For each subject: the expected score at time 0, and the log hazard apart from the score. */
  levels: Float64Array;
  risks: Float64Array;
  /** [subject][scan]: what a scan adds to the score, beyond the first. */
  shifts: Rows;
  slope: number;
  /** Of level, of level with slope, and of slope. The last is 0 without random slopes. */
  covariance: [number, number, number];
  noise: number;
  association: number;
  /** The baseline hazard's steps, at the times of events. */
  eventTimes: Float64Array;
  steps: Float64Array;
}

/** A departure from the common slope, with levels and their probabilities. */
export interface SlopeNode {
  slope: number;
  levels: number[];
  weights: number[];
}

export interface Posterior {
  nodes: SlopeNode[];
  logLikelihood: number;
  /** The cumulative hazard at the end of follow-up. */
  expectedEvents: number;
  /** Its part under each scan. */
  eventsByScan: number[];
}

// Short plain arrays are much quicker to make than typed ones.
const [SINGLE, ALONE, CROSSED] = [1, 15, 7]
  .map(gaussHermite)
  .map(({ nodes, weights }) => ({ nodes: [...nodes], logWeights: Array.from(weights, Math.log) }));

/** The nodes are placed about the BLUP that the scores alone give, and weighed by the survival. */
export function posteriorOf(subject: Subject, at: number, parameters: Parameters): Posterior {
  const { association, eventTimes, steps, risks } = parameters;
  const { times, scores, followUp, event } = subject;
  const shifts = parameters.shifts[at];
  const blup = lineBlup(times, (visit) => scores[visit] - shifts[scanAt(subject, times[visit])], {
    level: parameters.levels[at],
    slope: parameters.slope,
    covariance: parameters.covariance,
    noise: parameters.noise,
  });
  const [a, b, c] = blup.covariance;
  const [outer, inner, lean] = c > 0 ? [CROSSED, CROSSED, b / c] : [SINGLE, ALONE, 0];
  const spread = Math.sqrt(Math.max(0, a - lean * b));
  let largest = -Infinity;
  let total = 0;
  const nodes = outer.nodes.map((node, place) => {
    const slope = blup.rise + Math.sqrt(Math.max(0, c)) * node;
    let baseline = 0;
    let last = 1;
    const byScan = new Array<number>(shifts.length).fill(0);
    for (let step = 0; step < eventTimes.length && eventTimes[step] <= followUp; step++) {
      const scan = scanAt(subject, eventTimes[step]);
      const rise = slope * eventTimes[step] + shifts[scan];
      baseline += last = steps[step] * (rise === 0 ? 1 : Math.exp(association * rise));
      byScan[scan] += last;
    }
    const levels = inner.nodes.map(
      (abscissa) => blup.level + lean * (slope - blup.rise) + spread * abscissa,
    );
    const hazards = levels.map((level) => baseline * Math.exp(risks[at] + association * level));
    const weights = levels.map(
      (level, levelIndex) =>
        outer.logWeights[place] +
        inner.logWeights[levelIndex] +
        (event ? Math.log(last) + risks[at] + association * level : 0) -
        hazards[levelIndex],
    );
    largest = Math.max(largest, ...weights);
    return { slope, levels, weights, hazards, shares: byScan.map((hazard) => hazard / baseline) };
  });
  for (const { weights } of nodes)
    weights.forEach((value, index) => (total += weights[index] = Math.exp(value - largest)));
  const eventsByScan = new Array<number>(shifts.length).fill(0);
  for (const { weights, hazards, shares } of nodes) {
    let events = 0;
    weights.forEach(
      (value, index) => (events += (weights[index] = value / total) * hazards[index] || 0),
    );
    shares.forEach((share, scan) => (eventsByScan[scan] += share * events || 0));
  }
  return {
    nodes,
    eventsByScan,
    expectedEvents: sum(eventsByScan),
    logLikelihood: blup.logLikelihood + largest + Math.log(total),
  };
}

/** The means of the level and the slope, and of their squares and product. */
export function momentsOf({
  nodes,
}: Posterior): Record<'level' | 'slope' | 'levels' | 'both' | 'slopes', number> {
  let level = 0;
  let slope = 0;
  let levels = 0;
  let both = 0;
  let slopes = 0;
  for (const node of nodes)
    for (let at = 0; at < node.weights.length; at++) {
      const weight = node.weights[at];
      const nodeLevel = node.levels[at];
      level += weight * nodeLevel;
      slope += weight * node.slope;
      levels += weight * nodeLevel * nodeLevel;
      both += weight * nodeLevel * node.slope;
      slopes += weight * node.slope * node.slope;
    }
  return { level, slope, levels, both, slopes };
}
