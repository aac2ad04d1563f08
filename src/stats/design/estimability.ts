import { Matrix, solve } from 'ml-matrix';
import { InputError, type Warn } from '../../common/errors.js';
import { counted, listSome, quote } from '../../common/wording.js';
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import { Random } from '../../math/probability/random.js';
import { dot } from '../../math/vectors.js';
import type { Contrast } from './contrasts.js';
import type { Design, DesignColumn } from './design.js';
import { partitionDesign } from './partition.js';

/** No simulation draws from this stream, so no simulated covariate can equal the stand-in. */
const UNUSED_STREAM = 2 ** 32 - 1;

/** The design at a typical location: each image stands as arbitrary numbers. */
export function typicalDesign(design: Design): Design {
  const images = design.columns.map(({ image }) => image);
  const columns = design.columns.map(({ name, values, image }) => {
    if (image === undefined) return { name, values };
    const random = new Random(images.indexOf(image), UNUSED_STREAM);
    return { name, values: values.map((value) => value * random.normal()) };
  });
  return { ...design, columns };
}

function describeDependence(column: DesignColumn, independent: DesignColumn[]): string {
  const length = ({ values }: DesignColumn): number => Math.sqrt(dot(values, values));
  if (length(column) === 0) return `${column.name} is always zero`;
  const units = independent.map((other) => Array.from(other.values, (x) => x / length(other)));
  const shares = solve(
    new Matrix(units).transpose(),
    Matrix.columnVector([...column.values]),
    true,
  );
  const sources = independent.filter(
    (_, row) => Math.abs(shares.get(row, 0)) > 1e-6 * length(column),
  );
  return `${column.name} is determined by ${listSome(sources.map(({ name }) => name))}`;
}

/** Refuses contrasts that the design cannot estimate, and warns of dependent columns otherwise. */
export function checkEstimability(given: Design, contrasts: readonly Contrast[], warn: Warn): void {
  const design = typicalDesign(given);
  const basis = new OrthonormalBasis();
  const independent = design.columns.filter(({ values }) => basis.add(values) > 0);
  if (basis.rank >= design.rowCount) {
    throw new InputError(
      `The design has ${counted(design.columns.length, 'column')} for ${counted(design.rowCount, 'observation')}, which leaves no degrees of freedom. Use fewer terms or more observations.`,
    );
  }
  const dependent = design.columns.filter((column) => !independent.includes(column));
  const causes = dependent.slice(0, 5).map((column) => describeDependence(column, independent));
  if (dependent.length > 5)
    causes.push(`likewise ${listSome(dependent.slice(5).map(({ name }) => name))}`);

  for (const contrast of contrasts) {
    const { nuisance, tested } = partitionDesign(design, contrast);
    const span = OrthonormalBasis.of(nuisance.map(({ fixed }) => fixed));
    if (tested.every(({ fixed }) => span.add(fixed) > 0)) continue;
    throw new InputError(
      `Contrast ${quote(contrast.name)} cannot be estimated, because the design is rank-deficient: ${causes.join('; ') || 'its columns are all but dependent'}. Remove one of those columns, or test something else.`,
    );
  }
  if (causes.length === 0) return;
  warn(`The design is rank-deficient: ${causes.join('; ')}. The contrasts are still estimable.`);
}
