// Factor scores under the local partition process (Dunson 2009), by slice sampling (Walker 2007).
// Each score is read from an atom. Label q has two: 2q is its global atom and 2q + 1 its local one.
import type { Rows } from '../../../../math/matrices.js';
import { logComplement } from '../../../../math/probability/distributions.js';
import type { Variates } from '../../../../math/probability/variates.js';
import type { Quadratics } from './likelihood.js';

export interface Factor {
  /** This factor's coordinate of each atom. */
  atoms: Float64Array;
  /** Each subject's local label, and the atom that it reads: that label's or its global label's. */
  labels: Int32Array;
  sources: Int32Array;
  /** The prior log odds that a subject reads its global atom. */
  logGlobalOdds: number;
}

/** A subject and a factor are packed in one integer. */
const FACTOR_BITS = 8;
const FACTOR_MASK = 2 ** FACTOR_BITS - 1;

function widened(values: Float64Array, length: number): Float64Array {
  const wider = new Float64Array(length);
  wider.set(values);
  return wider;
}

export class Partition {
  readonly factors: Factor[] = [];
  /** [factor][subject]. */
  readonly scores: Rows = [];
  readonly globalLabels: Int32Array;
  /** Larger values favour more clusters, and more local ones: the paper's alpha and gamma. */
  concentration = 1;
  locality = 1;
  /** How many labels have weights and atoms. */
  labelCount = 0;
  atomPrecisions: Float64Array = new Float64Array(2);

  private weights: Float64Array = new Float64Array(1);
  /** The weight of all labels past `labelCount`. */
  private leftover = 1;
  private logLeftover = 0;
  private tallies = new Int32Array(4);
  private logWeights = new Float64Array(2);
  private candidates = new Int32Array(1);
  private cells = new Int32Array();
  private places = new Int32Array();
  private read = new Int32Array();
  private vector = new Float64Array();
  private matrix = new Float64Array();

  constructor(
    private readonly subjects: number,
    private readonly random: Variates,
  ) {
    this.globalLabels = new Int32Array(subjects);
  }

  /** Adds a label, with a weight and atoms from the prior. */
  addLabel(): void {
    const { random, factors } = this;
    const label = this.labelCount++;
    if (label === this.weights.length) {
      this.weights = widened(this.weights, 2 * label);
      this.atomPrecisions = widened(this.atomPrecisions, 4 * label);
      for (const factor of factors) factor.atoms = widened(factor.atoms, 4 * label);
      this.tallies = new Int32Array(4 * label + 2);
      this.logWeights = new Float64Array(2 * label + 1);
      this.candidates = new Int32Array(2 * label);
    }
    this.breakStick(label, Math.log(random.uniform()) / this.concentration);
    for (let atom = 2 * label; atom < 2 * label + 2; atom++) {
      const root = random.normal();
      this.atomPrecisions[atom] = root * root;
      for (const { atoms } of factors) atoms[atom] = random.normal() / root;
    }
  }

  private breakStick(label: number, logKept: number): void {
    this.weights[label] = -this.leftover * Math.expm1(logKept);
    this.logLeftover += logKept;
    this.leftover = Math.exp(this.logLeftover);
  }

  private priorLabel(): number {
    let point = this.random.uniform();
    for (let label = 0; ; label++) {
      if (label === this.labelCount) this.addLabel();
      point -= this.weights[label];
      if (point < 0) return label;
    }
  }

  /** Adds a factor from the prior. */
  add(): void {
    const { random, subjects } = this;
    const labels = this.globalLabels.map(() => this.priorLabel());
    const logLocalChance = Math.log(random.uniform()) / this.locality;
    const sources = labels.map((label, subject) =>
      Math.log(random.uniform()) < logLocalChance ? 2 * label + 1 : 2 * this.globalLabels[subject],
    );
    const atoms = this.atomPrecisions.map(
      (precision) => random.normal() / Math.sqrt(precision || 1),
    );
    const logGlobalOdds = logComplement(logLocalChance) - logLocalChance;
    const count = this.factors.push({ atoms, labels, sources, logGlobalOdds });
    this.scores.push(Float64Array.from(sources, (atom) => atoms[atom]));
    if (count <= this.vector.length) return;
    this.cells = new Int32Array(count * subjects);
    this.places = new Int32Array(count);
    this.read = new Int32Array(count);
    this.vector = new Float64Array(count);
    this.matrix = new Float64Array(count * count);
  }

  remove(factor: number): void {
    this.factors.splice(factor, 1);
    this.scores.splice(factor, 1);
  }

  /** Sets the scores from the atoms. */
  readScores(): void {
    this.factors.forEach(({ atoms, sources }, factor) => {
      for (let at = 0; at < this.subjects; at++) this.scores[factor][at] = atoms[sources[at]];
    });
  }

  /** The slopes are kept true as the scores move. */
  update(quadratics: Quadratics): void {
    this.drawWeights();
    for (let subject = 0; subject < this.subjects; subject++) {
      const slope = quadratics.slopes[subject];
      const curvature = quadratics.curvatures[subject];
      this.drawGlobalLabel(subject, slope, curvature);
      for (let factor = 0; factor < this.factors.length; factor++)
        this.drawSource(subject, factor, slope, curvature);
    }
    this.drawLocality();
    this.drawAtoms(quadratics);
  }

  /** Labels past the last in use are forgotten, and come afresh from the prior when needed. */
  private drawWeights(): void {
    const { tallies, random, subjects, globalLabels } = this;
    tallies.fill(0);
    for (let at = 0; at < subjects; at++) tallies[globalLabels[at]]++;
    for (const { labels } of this.factors)
      for (let at = 0; at < subjects; at++) tallies[labels[at]]++;
    this.leftover = 1;
    this.logLeftover = 0;
    let label = 0;
    for (let later = subjects * (this.factors.length + 1); later > 0; label++) {
      later -= tallies[label];
      this.breakStick(
        label,
        random.logBetaComplement(1 + tallies[label], this.concentration + later),
      );
    }
    this.labelCount = label;
    this.concentration = random.gamma(1 + label) / (1 - this.logLeftover);
  }

  /** Lists the labels whose weight is above a uniform share of this one's. Returns how many. */
  private slice(label: number): number {
    const level = this.weights[label] * this.random.uniform();
    while (this.leftover > level) this.addLabel();
    const { weights, candidates, labelCount } = this;
    let count = 0;
    for (let other = 0; other < labelCount; other++) {
      candidates[count] = other;
      count += +(weights[other] >= level);
    }
    return count;
  }

  private move(
    subject: number,
    factor: number,
    score: number,
    slope: Float64Array,
    curvature: Float64Array,
  ): void {
    const change = score - this.scores[factor][subject];
    if (change === 0) return;
    this.scores[factor][subject] = score;
    const size = slope.length;
    for (let at = 0; at < size; at++) slope[at] -= change * curvature[factor * size + at];
  }

  private drawGlobalLabel(subject: number, slope: Float64Array, curvature: Float64Array): void {
    const count = this.slice(this.globalLabels[subject]);
    if (count === 1) return;
    const { factors, scores, read, vector, candidates, logWeights } = this;
    const size = factors.length;
    let reads = 0;
    for (let factor = 0; factor < size; factor++)
      if ((factors[factor].sources[subject] & 1) === 0) read[reads++] = factor;
    for (let choice = 0; choice < count; choice++) {
      let gain = 0;
      for (let row = 0; row < reads; row++) {
        const factor = read[row];
        const change = factors[factor].atoms[2 * candidates[choice]] - scores[factor][subject];
        vector[row] = change;
        let pull = slope[factor] - (change * curvature[factor * size + factor]) / 2;
        for (let at = 0; at < row; at++) pull -= vector[at] * curvature[factor * size + read[at]];
        gain += change * pull;
      }
      logWeights[choice] = gain;
    }
    const label = candidates[this.random.choose(logWeights, count)];
    this.globalLabels[subject] = label;
    for (let row = 0; row < reads; row++) {
      const { sources, atoms } = factors[read[row]];
      sources[subject] = 2 * label;
      this.move(subject, read[row], atoms[2 * label], slope, curvature);
    }
  }

  /** Draws the local label together with the choice between it and the global one, to mix faster. */
  private drawSource(
    subject: number,
    factor: number,
    slope: Float64Array,
    curvature: Float64Array,
  ): void {
    const factorScores = this.factors[factor];
    const count = this.slice(factorScores.labels[subject]);
    const { candidates, logWeights, random } = this;
    const { atoms } = factorScores;
    const score = this.scores[factor][subject];
    const pull = slope[factor];
    const bend = curvature[factor * slope.length + factor] / 2;
    for (let choice = 0; choice < count; choice++) {
      const change = atoms[2 * candidates[choice] + 1] - score;
      logWeights[choice] = change * (pull - change * bend);
    }
    const global = 2 * this.globalLabels[subject];
    const change = atoms[global] - score;
    // Under the global atom, every local label in the slice is as likely as another.
    logWeights[count] =
      change * (pull - change * bend) + factorScores.logGlobalOdds + Math.log(count);
    const choice = random.choose(logWeights, count + 1);
    const label = candidates[choice < count ? choice : (count * random.uniform()) | 0];
    factorScores.labels[subject] = label;
    const atom = (factorScores.sources[subject] = choice < count ? 2 * label + 1 : global);
    this.move(subject, factor, atoms[atom], slope, curvature);
  }

  private drawLocality(): void {
    const { random, subjects } = this;
    let rate = 1;
    for (const factor of this.factors) {
      let locals = 0;
      for (let at = 0; at < subjects; at++) locals += factor.sources[at] & 1;
      const logLocalChance = random.logBetaComplement(
        1 + subjects - locals,
        this.locality + locals,
      );
      factor.logGlobalOdds = logComplement(logLocalChance) - logLocalChance;
      rate -= logLocalChance;
    }
    this.locality = random.gamma(1 + this.factors.length) / rate;
  }

  private drawAtoms(quadratics: Quadratics): void {
    const { tallies, cells, factors, subjects } = this;
    const size = factors.length;
    // A counting sort of the (subject, factor) cells by atom, which keeps a subject's cells together.
    tallies.fill(0);
    for (const { sources } of factors)
      for (let at = 0; at < subjects; at++) tallies[sources[at] + 1]++;
    for (let atom = 1; atom < 2 * this.labelCount; atom++) tallies[atom] += tallies[atom - 1];
    for (let subject = 0; subject < subjects; subject++)
      for (let factor = 0; factor < size; factor++)
        cells[tallies[factors[factor].sources[subject]]++] = (subject << FACTOR_BITS) | factor;
    for (let atom = 0; atom < 2 * this.labelCount; atom++)
      this.drawAtom(atom, atom > 0 ? tallies[atom - 1] : 0, tallies[atom], quadratics);
  }

  private drawAtom(atom: number, start: number, end: number, quadratics: Quadratics): void {
    const { cells, factors, places, matrix, vector, random } = this;
    const { slopes, curvatures } = quadratics;
    const size = factors.length;
    // Only the coordinates that someone reads enter the linear system.
    places.fill(-1);
    for (let at = start; at < end; at++) places[cells[at] & FACTOR_MASK] = 0;
    let used = 0;
    for (let factor = 0; factor < size; factor++) if (places[factor] === 0) places[factor] = used++;
    // An atom that nobody reads comes whole from the prior.
    const precision = used > 0 ? this.atomPrecisions[atom] : random.normal() ** 2;
    matrix.fill(0, 0, used * used);
    for (let factor = 0; factor < size; factor++) {
      const place = places[factor];
      if (place < 0) continue;
      matrix[place * used + place] = precision;
      vector[place] = -precision * factors[factor].atoms[atom];
    }
    for (let at = start; at < end; at++) {
      const subject = cells[at] >> FACTOR_BITS;
      const factor = cells[at] & FACTOR_MASK;
      const curvature = curvatures[subject];
      vector[places[factor]] += slopes[subject][factor];
      for (let before = at; before >= start && cells[before] >> FACTOR_BITS === subject; before--) {
        const other = cells[before] & FACTOR_MASK;
        matrix[places[factor] * used + places[other]] += curvature[factor * size + other];
      }
    }
    random.normalGiven(matrix, vector, used);
    const spread = 1 / Math.sqrt(precision);
    let squares = 0;
    for (let factor = 0; factor < size; factor++) {
      const { atoms } = factors[factor];
      const place = places[factor];
      atoms[atom] = place < 0 ? spread * random.normal() : atoms[atom] + vector[place];
      squares += atoms[atom] * atoms[atom];
    }
    this.atomPrecisions[atom] = (2 * random.gamma((1 + size) / 2)) / (1 + squares);
    for (let at = start; at < end; at++) {
      const subject = cells[at] >> FACTOR_BITS;
      const factor = cells[at] & FACTOR_MASK;
      this.move(subject, factor, factors[factor].atoms[atom], slopes[subject], curvatures[subject]);
    }
  }
}
