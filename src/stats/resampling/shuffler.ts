import type { Shuffle } from '../../compute/linear-model.js';
import { Random } from '../../math/probability/random.js';
import { labelDistinct, positionsByLabel, range } from '../../math/vectors.js';
import { arrangementAt, countArrangements } from './arrangements.js';

/** Permuting assumes exchangeable errors; flipping signs assumes independent, symmetric ones. */
export type ShuffleKind = 'permute' | 'flip' | 'both';
/** Shuffle inside each block, move and flip blocks as wholes, or do both. */
export type BlockMode = 'within' | 'whole' | 'both';

export interface ShuffleScheme {
  kind: ShuffleKind;
  /** Each observation's block, numbered from 0. Blocks that are permuted whole are of one size. */
  blocks?: { labels: number[]; mode: BlockMode };
}

interface Choices {
  order(classes: readonly number[]): number[];
  sign(): number;
}

/** The shuffles of one test. Each depends on the seed and its index alone; the first is none. */
export class Shuffler {
  readonly count: number;
  /** There were no more distinct shuffles than were asked for, so each is used once. */
  readonly exhaustive: boolean;
  private readonly blocks: number[][];
  private readonly rowClasses: number[][];
  private readonly blockClasses: number[];
  private readonly permutesWithin: boolean;
  private readonly permutesBlocks: boolean;
  private readonly flipped: number[][];

  /** @param classes The same number for rows of the design that are alike. */
  constructor(
    readonly scheme: ShuffleScheme,
    classes: readonly number[],
    requested: number,
    private readonly seed: number,
  ) {
    const { kind, blocks: { labels, mode } = { labels: classes.map(() => 0), mode: 'within' } } =
      scheme;
    this.blocks = positionsByLabel(labels);
    this.permutesWithin = kind !== 'flip' && mode !== 'whole';
    this.permutesBlocks = kind !== 'flip' && mode !== 'within';
    this.flipped =
      kind === 'permute' ? [] : mode === 'within' ? labels.map((_, row) => [row]) : this.blocks;
    this.rowClasses = this.blocks.map((rows) => rows.map((row) => classes[row]));
    this.blockClasses = labelDistinct(
      this.rowClasses.map((classes) => (this.permutesWithin ? classes.toSorted() : classes).join()),
    );

    let distinct = 2 ** this.flipped.length;
    if (this.permutesBlocks) distinct *= countArrangements(this.blockClasses);
    if (this.permutesWithin)
      for (const classes of this.rowClasses) distinct *= countArrangements(classes);
    this.exhaustive = distinct <= requested;
    this.count = Math.min(distinct, requested);
  }

  at(index: number): Shuffle {
    const choices =
      this.exhaustive || index === 0 ? listedChoices(index) : randomChoices(this.seed, index);
    const { blocks } = this;
    const order = new Int32Array(blocks.reduce((sum, { length }) => sum + length, 0));
    const sources = this.permutesBlocks ? choices.order(this.blockClasses) : range(blocks.length);
    blocks.forEach((rows, block) => {
      const places = this.permutesWithin
        ? choices.order(this.rowClasses[block])
        : range(rows.length);
      rows.forEach((row, place) => (order[row] = blocks[sources[block]][places[place]]));
    });
    const signs = new Int8Array(order.length).fill(1);
    for (const rows of this.flipped) {
      const sign = choices.sign();
      for (const row of rows) signs[row] = sign;
    }
    return { order, signs };
  }

  /**
   * Sets of vectors whose span every shuffle maps to itself, widest first. Residuals that are
   * orthogonal to such a span stay so, and kernels need not project on it.
   */
  invariantSpans(): Float64Array[][] {
    const { kind, blocks } = this.scheme;
    const observations = this.blocks.flat().length;
    const spans: Float64Array[][] =
      kind === 'permute' ? [[new Float64Array(observations).fill(1)]] : [];
    if (blocks && (kind === 'permute' || blocks.mode !== 'within')) {
      spans.unshift(blockIndicators(blocks.labels));
    }
    return spans;
  }
}

export function blockIndicators(labels: readonly number[]): Float64Array[] {
  return positionsByLabel(labels).map((_, block) =>
    Float64Array.from(labels, (label) => Number(label === block)),
  );
}

function randomChoices(seed: number, index: number): Choices {
  const random = new Random(seed, index);
  return { order: ({ length }) => random.permutation(length), sign: () => random.sign() };
}

/** Reads the choices off `index`, as the digits of a number of mixed radix. */
function listedChoices(index: number): Choices {
  const digit = (radix: number): number => {
    const value = index % radix;
    index = Math.floor(index / radix);
    return value;
  };
  return {
    order: (classes) =>
      index === 0
        ? range(classes.length)
        : arrangementAt(classes, digit(countArrangements(classes))),
    sign: () => 1 - 2 * digit(2),
  };
}
