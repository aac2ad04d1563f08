// Draws each cell's null studies, runs a model on them as a user would, and tabulates its findings.
import { InputError } from '../../src/common/errors.js';
import { grouped } from '../../src/common/wording.js';
import { Random } from '../../src/math/probability/random.js';
import { mean, range } from '../../src/math/vectors.js';
import { markdownTable } from '../markdown.js';
import { standardError } from '../rates.js';
import { checkedRate } from '../verdict.js';
import { hasData, NO_DATA, type Pool, type PoolName, poolOf } from './data.js';
import { type Design, type NullStudy, plantEffect } from './designs.js';

export const STUDIES = 500;
export const RESAMPLES = 200;
const STUDIES_NEAR_BOUND = 2000;
const POWER_STUDIES = 200;
const HIGHEST_RATE = 0.08;

export interface Cell<Options> {
  data: PoolName;
  design: string;
  draw: Design;
  options?: Options;
  /** The expected t of the effect that measures power. Set where the unchecked procedure is valid. */
  effect?: number;
  /** Set where a rate of the first studies passed 0.065, so near the bound that more must settle it. */
  isNearBound?: boolean;
}

export interface Findings {
  /** Whether each of the suite's corrections found anything. */
  found: boolean[];
  /** Whether the model departed from its plain procedure. */
  hasAdapted: boolean;
}

export interface Suite<Options> {
  /** The first also measures power. */
  corrections: string[];
  cells: Cell<Options>[];
  /** @param isChecked False for `errors: exchangeable`. */
  analyse(
    study: NullStudy,
    pool: Pool,
    options: Options & { seed: number },
    isChecked: boolean,
  ): Promise<Findings>;
}

/** A refused study has no findings. */
async function run<Options>(
  suite: Suite<Options>,
  { data, draw, options }: Cell<Options>,
  { studies, effect, isChecked }: { studies: number; effect?: number; isChecked: boolean },
): Promise<(Findings | undefined)[]> {
  const pool = await poolOf(data);
  const all = [];
  for (const turn of range(studies)) {
    const study = draw(pool, new Random(20, turn));
    if (effect) plantEffect(study, pool, effect);
    const findings = await suite
      .analyse(study, pool, { ...options!, seed: turn + 1 }, isChecked)
      .catch((error: unknown) => {
        if (error instanceof InputError) return undefined;
        throw error;
      });
    all.push(findings);
  }
  return all;
}

const shareOf = (all: (Findings | undefined)[], test: (findings?: Findings) => unknown): number =>
  mean(all.map((findings) => Number(Boolean(test(findings)))));

export async function cellRow<Options>(
  suite: Suite<Options>,
  cell: Cell<Options>,
  studies = STUDIES,
): Promise<string[]> {
  const replicates = cell.isNearBound && studies === STUDIES ? STUDIES_NEAR_BOUND : studies;
  const checked = await run(suite, cell, { studies: replicates, isChecked: true });
  const plain = await run(suite, cell, { studies, isChecked: false });
  const rates = suite.corrections.map((correction, at) => {
    const rateOf = (all: typeof checked): number => shareOf(all, (findings) => findings?.found[at]);
    const name = `${cell.data}, ${cell.design}, ${correction}`;
    const rate = checkedRate({
      cell: name,
      rate: rateOf(checked),
      replicates,
      bound: HIGHEST_RATE,
    });
    return `${rate} (${rateOf(plain).toFixed(2)})`;
  });
  const power = async (isChecked: boolean): Promise<string> => {
    const all = await run(suite, cell, {
      studies: Math.min(studies, POWER_STUDIES),
      effect: cell.effect,
      isChecked,
    });
    return shareOf(all, (findings) => findings?.found[0]).toFixed(2);
  };
  return [
    cell.data,
    replicates > studies ? `${cell.design} †` : cell.design,
    ...rates,
    shareOf(checked, (findings) => findings?.hasAdapted).toFixed(2),
    shareOf(checked, (findings) => !findings).toFixed(2),
    cell.effect ? `${await power(true)} (${await power(false)})` : '',
  ];
}

export async function suiteTable<Options>(suite: Suite<Options>): Promise<string> {
  if (!hasData()) return NO_DATA;
  const rows = [];
  for (const cell of suite.cells) rows.push(await cellRow(suite, cell));
  const columns = ['Data', 'Design', ...suite.corrections, 'Adapted', 'Refused', 'Power'];
  const error = standardError(0.05, STUDIES).toFixed(3);
  const longer = suite.cells.some(({ isNearBound }) => isNearBound)
    ? ` Rows with † passed 0.065 in those, and went on to ${grouped(STUDIES_NEAR_BOUND)} (error ${standardError(0.05, STUDIES_NEAR_BOUND).toFixed(3)}).`
    : '';
  return `${markdownTable(columns, rows)}\n\n${STUDIES} studies a row, with ${RESAMPLES} resamples; the Monte Carlo error at 0.05 is ${error}.${longer} Power is that of ${suite.corrections[0]}, in ${POWER_STUDIES} studies. In brackets is \`errors: exchangeable\`, on the same ${STUDIES} studies.`;
}
