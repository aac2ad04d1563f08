// Signals that depend on one number for each volume, or on a design matrix.
import { InputError } from '../../../../../common/errors.js';
import { OrthonormalBasis } from '../../../../../math/linear/orthonormal-basis.js';
import { quantile, range } from '../../../../../math/vectors.js';
import { decayLink, type Link, type Quantity, S0 } from './link.js';

const MOST_T1_STARTS = 12;
const MOST_COLUMNS = 64;

/** Rows of 1 and minus the value over the largest. */
function decayDesign(
  values: readonly number[],
  source: string,
): { design: number[][]; largest: number } {
  const largest = Math.max(...values);
  if (Math.min(...values) < 0.99 * largest)
    return { design: values.map((value) => [1, -value / largest]), largest };
  throw new InputError(
    `${source}: every volume has about the same value, ${largest}, so no decay can be fitted. Give two or more different ones.`,
  );
}

export function adcLink(bValues: readonly number[], source: string): Link {
  const { design, largest } = decayDesign(bValues, source);
  return {
    ...decayLink(design),
    quantities: [
      S0,
      { key: 'adc', description: 'apparent diffusion coefficient, mm2/s', hasError: true },
    ],
    describe: (parameters, scale, values) => {
      values[0] = scale * Math.exp(parameters[0]);
      values[1] = Math.max(parameters[1], 0) / largest;
      return parameters[1] >= 0;
    },
  };
}

/** The rate is reported too: unlike the time, it is finite where nothing decays. */
function relaxation(index: 1 | 2, longest: number): Pick<Link, 'quantities' | 'describe'> {
  const quantities: Quantity[] = [
    S0,
    { key: `t${index}`, description: `T${index}, in the unit of the times`, hasError: true },
    { key: `r${index}`, description: `1 / T${index}`, hasError: true },
  ];
  const describe: Link['describe'] = (parameters, scale, values) => {
    values[0] = scale * Math.exp(parameters[0]);
    values[1] = parameters[1] > 0 ? longest / parameters[1] : 0;
    values[2] = Math.max(parameters[1], 0) / longest;
    return parameters[1] > 0;
  };
  return { quantities, describe };
}

export function t2Link(echoTimes: readonly number[], source: string): Link {
  const { design, largest } = decayDesign(echoTimes, source);
  return { ...decayLink(design), ...relaxation(2, largest) };
}

/** Inversion recovery. A magnitude hides where the signal changes sign, so each gap is tried. */
export function t1Link(inversionTimes: readonly number[], source: string): Link {
  const { design, largest } = decayDesign(inversionTimes, source);
  const edges = [...new Set([0, ...inversionTimes, 1.5 * largest])];
  const gaps = Math.min(edges.length - 1, MOST_T1_STARTS);
  return {
    ...decayLink(design),
    ...relaxation(1, largest),
    terms: [
      { factor: 1, design: design.map(() => [1, 0]) },
      { factor: -2, design },
    ],
    magnitude: true,
    pilot: design.map(() => [1]),
    starts: range(gaps).map((gap) => {
      const rate = (Math.LN2 * largest) / quantile(edges, (gap + 0.5) / gaps);
      return (_, start) => start.set([0, rate]);
    }),
  };
}

export function linearLink(rows: readonly number[][], source: string): Link {
  if (rows[0].length > MOST_COLUMNS)
    throw new InputError(
      `${source} has ${rows[0].length} columns, and the limit is ${MOST_COLUMNS}. Use fewer.`,
    );
  const columns = rows[0].map((_, column) => Float64Array.from(rows, (row) => row[column]));
  const basis = new OrthonormalBasis();
  const dependent = columns.findIndex((column) => basis.add(column) === 0);
  if (dependent >= 0)
    throw new InputError(
      `${source}: column ${dependent + 1} is determined by those before it. Remove it.`,
    );
  const sizes = columns.map((column) => Math.max(...column.map(Math.abs)));
  const design = rows.map((row) => row.map((value, column) => value / sizes[column]));
  return {
    curve: 'identity',
    terms: [{ factor: 1, design }],
    magnitude: false,
    squares: [],
    covariates: design,
    pilot: design.map(() => [1]),
    starts: [(_, start) => start.fill(0)],
    quantities: [
      {
        key: 'beta',
        description: 'one coefficient a design column',
        components: sizes.length,
        hasError: true,
      },
    ],
    describe: (parameters, scale, values) => {
      sizes.forEach((size, column) => (values[column] = (parameters[column] * scale) / size));
      return true;
    },
  };
}
