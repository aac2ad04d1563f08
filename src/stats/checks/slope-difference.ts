// Whether the data's slopes within and between subjects differ: Mundlak's (1978) test, over all locations.
import { type AnyRows, evenSample } from '../../domain/any-rows.js';
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import { multiplyVector } from '../../math/matrices.js';
import { Random } from '../../math/probability/random.js';
import { dot, mean, range, unit } from '../../math/vectors.js';
import type { Design } from '../design/design.js';
import { subjectMeans } from '../design/subject-means.js';

const MOST_LOCATIONS = 200;
/** A few gaps are filled with the mean. More would bend the slopes. */
const MOST_MISSING = 0.05;
const FLIPS = 999;

/**
 * The p-value of the subjects' means of `direction` as a further term. Scores are summed by subject,
 * and judged by flipping their signs.
 * @param parts Each is observations × locations.
 */
export function slopeDifferenceP(
  parts: readonly AnyRows[],
  { columns, rowCount }: Design,
  direction: Float64Array,
  subjects: readonly number[],
): number {
  const basis = OrthonormalBasis.of(
    columns.flatMap(({ values, image }) => (image ? [] : [values])),
  );
  if (basis.add(subjectMeans(direction, subjects)) === 0) return 1;
  const further = basis.vectors[basis.rank - 1];
  const subjectCount = new Set(subjects).size;
  const scores = parts
    .flatMap((rows) => evenSample(rows, Math.ceil(MOST_LOCATIONS / parts.length)))
    .flatMap((column) => {
      const present = column.filter((value) => !Number.isNaN(value));
      if (present.length < (1 - MOST_MISSING) * rowCount) return [];
      const average = mean(present);
      const residuals = column.map((value) => (Number.isNaN(value) ? average : value));
      basis.removeFrom(residuals, basis.rank - 1);
      const bySubject = new Float64Array(subjectCount);
      subjects.forEach((subject, row) => (bySubject[subject] += further[row] * residuals[row]));
      return [unit(bySubject) ?? bySubject];
    });
  const statistic = (signs: Float64Array): number => {
    const sums = multiplyVector(scores, signs);
    return dot(sums, sums);
  };
  const ones = new Float64Array(subjectCount).fill(1);
  const observed = statistic(ones);
  // A warning should not come and go with the analysis's seed.
  const random = new Random(0);
  const asGreat = range(FLIPS).filter(
    () => statistic(ones.map(() => 2 * random.below(2) - 1)) >= observed,
  );
  return (asGreat.length + 1) / (FLIPS + 1);
}
