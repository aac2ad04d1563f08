// Whether a column looks like the code of a family or a subject.
import { chiSquaredQuantile } from '../../math/probability/distributions.js';
import { labelDistinct, mean, positionsByLabel, sum } from '../../math/vectors.js';
import { parseNumber, plainName } from '../design/table.js';

const CLUSTER_NAME =
  /^(fam|family|twin|twinpair|pair|sib|sibship|mother|father|household|litter|pedigree|sub|subj|subject|participant|patient|person|individual|animal|[fr]id|ptid)(id|no|nr|num|number|code)?$/;
/** Matching or a schedule can make these as regular as families. */
const OTHER_WORD =
  /\b(age|years?|months?|weeks?|days?|time|date|dob|score|total|iq|site|cent(re|er)|scanner|institution|batch|visit|ses|session|wave|run|dose)\b/;
const FEWEST_CLUSTERS = { named: 5, unnamed: 10 };
const LARGEST_MEAN_SIZE = { named: 20, unnamed: 4 };
const FEWEST_REPEATED = 3;
/** Fewer related rows hardly change a p-value. */
const LEAST_SHARE_RELATED = 0.1;
const RARITY = 1e-4;

function wordsOf(heading: string): string {
  return heading
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^a-z]+/g, ' ');
}

/**
 * Ages and scores tie by chance, so the sizes of their groups vary at least as much as Poisson
 * counts without the zeros. Those of twins, or of planned visits, vary far less.
 */
function isTooRegularForChance(sizes: readonly number[]): boolean {
  const average = mean(sizes);
  let rate = average;
  for (let step = 0; step < 200; step++) rate = average * -Math.expm1(-rate);
  const dispersion =
    sum(sizes.map((size) => (size - average) ** 2)) / (average * (1 + rate - average));
  const df = sizes.length - 1;
  return dispersion < Math.min(df / 2, chiSquaredQuantile(RARITY, df));
}

/**
 * How many of the units share their code with another, or 0 if these are no such codes.
 * @param codes One for each unit that is taken as independent.
 */
export function countRelated(heading: string, codes: readonly (string | undefined)[]): number {
  const present = codes.filter((code) => code !== undefined);
  const isNamed = CLUSTER_NAME.test(plainName(heading));
  const words = wordsOf(heading);
  if (!isNamed && OTHER_WORD.test(words)) return 0;
  if (present.some((code) => Math.abs(parseNumber(code, true) % 1) > 0)) return 0;

  const sizes = positionsByLabel(labelDistinct(present)).map(({ length }) => length);
  const repeated = sizes.filter((size) => size > 1);
  const kind = isNamed ? 'named' : 'unnamed';
  const couldBe =
    sizes.length >= FEWEST_CLUSTERS[kind] &&
    mean(sizes) <= LARGEST_MEAN_SIZE[kind] &&
    repeated.length >= FEWEST_REPEATED &&
    sum(repeated) >= LEAST_SHARE_RELATED * codes.length;
  return couldBe && (isNamed || /\bid$/.test(words) || isTooRegularForChance(sizes))
    ? sum(repeated)
    : 0;
}
