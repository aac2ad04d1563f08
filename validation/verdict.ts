// Holds a study's false-positive rates and coverages to their bounds.
import { AsyncLocalStorage } from 'node:async_hooks';
import { markedRate } from './rates.js';

/** How often a cell whose true rate is nominal may fail: 500 such cells all pass in 95% of runs. */
const CHANCE_OF_FAILING = 1e-4;

export interface Measurement {
  /** Names the figure, and is unique within its study. */
  cell: string;
  rate: number;
  /** The number of independent studies behind `rate`. */
  replicates: number;
  nominal?: number;
  /** The highest rate, or lowest coverage, that passes. By default, what chance allows. */
  bound?: number;
}

export interface Check extends Required<Measurement> {
  kind: 'rate' | 'coverage';
}

export interface StudyResult {
  study: string;
  /** Markdown, for the study's place in the docs. */
  text: string;
  checks: Check[];
  /** Why each part that did not run was left out. */
  skippedParts: string[];
}

const running = new AsyncLocalStorage<Pick<StudyResult, 'checks' | 'skippedParts'>>();

/** The binomial's upper quantile, as a share. A normal one is too tight for few replicates. */
function highestByChance(rate: number, replicates: number): number {
  if (rate >= 1) return 1;
  const logOdds = Math.log(rate / (1 - rate));
  let logMass = replicates * Math.log1p(-rate);
  let cumulative = 0;
  for (let count = 0; count < replicates; count++) {
    cumulative += Math.exp(logMass);
    if (cumulative >= 1 - CHANCE_OF_FAILING) return count / replicates;
    logMass += logOdds + Math.log((replicates - count) / (count + 1));
  }
  return 1;
}

/** The worst figure that Monte Carlo error explains, if `truth` is the true one. */
export function chanceBound(kind: Check['kind'], truth: number, replicates: number): number {
  return kind === 'rate'
    ? highestByChance(truth, replicates)
    : 1 - highestByChance(1 - truth, replicates);
}

/** A figure on its bound passes, whatever the rounding. NaN does not. */
export function isWithin({ kind, rate }: Check, bound: number): boolean {
  return kind === 'rate' ? rate <= bound + 1e-9 : rate >= bound - 1e-9;
}

function record(kind: Check['kind'], measurement: Measurement, nominal: number): string {
  const { cell, rate, replicates, bound = chanceBound(kind, nominal, replicates) } = measurement;
  running.getStore()?.checks.push({ kind, cell, rate, replicates, nominal, bound });
  return markedRate(rate, replicates, nominal);
}

/** Records a false-positive rate for the verdict, and returns its text for the table. */
export function checkedRate(measurement: Measurement): string {
  return record('rate', measurement, measurement.nominal ?? 0.05);
}

/** Records a coverage for the verdict, and returns its text for the table. */
export function checkedCoverage(measurement: Measurement): string {
  return record('coverage', measurement, measurement.nominal ?? 0.95);
}

/** Tells the verdict that a study ran without some of its rows. */
export function skipPart(reason: string): void {
  running.getStore()?.skippedParts.push(reason);
}

/** Runs a study, and collects what it checks. */
export async function runStudy(study: string, run: () => Promise<string>): Promise<StudyResult> {
  const collected = { checks: [], skippedParts: [] };
  const text = await running.run(collected, run);
  return { study, text, ...collected };
}
