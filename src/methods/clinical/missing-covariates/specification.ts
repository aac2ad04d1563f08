// From a table and its formulas to a chain of regressions on standardised values.
import { readOutcome } from '../../../analysis/inputs/outcome.js';
import { Sample } from '../../../analysis/inputs/sample.js';
import { fullDesign } from '../../../analysis/whole/columns.js';
import { blame, InputError } from '../../../common/errors.js';
import { counted, grouped, quote } from '../../../common/wording.js';
import { transpose } from '../../../math/matrices.js';
import { mean, range, scatter, standardDeviation, sum } from '../../../math/vectors.js';
import { buildDesign } from '../../../stats/design/design.js';
import { type Formula, formulaNames, parseFormula } from '../../../stats/design/formula.js';
import { columnName, textColumn } from '../../../stats/design/table.js';
import type { FamilyName } from '../../../stats/families.js';
import { type Chain, chainOf, type Regression } from './model/chain.js';
import type { Scaled } from './model/coefficients.js';
import { completionCount } from './model/completions.js';
import type { MissingOptions } from './options.js';

export interface MissingModel {
  chain: Chain;
  /** The outcome, the incomplete covariates, and whether each of those is missing. */
  variables: Scaled[];
  /** For each regression. */
  fixed: Scaled[][];
  completions: number;
  /** False where one gap always comes with or without another, which a logistic model cannot say. */
  knowsPatterns: boolean;
}

const LEAST_SPARE = 10;
const MOST_COMPLETIONS = 200_000;
const GAPS_A_PREDICTOR = 3;

function scaled(name: string, given: Float64Array, isContinuous: boolean): Scaled {
  const seen = given.filter(Number.isFinite);
  const [centre, spread] = isContinuous ? [mean(seen), standardDeviation(seen)] : [0, 1];
  return { name, centre, spread, values: given.map((value) => (value - centre) / spread) };
}

function readVariable(
  sample: Sample,
  name: string,
  option: string,
  family?: FamilyName,
): Scaled & { family: FamilyName } {
  const cells = textColumn(sample.table, name);
  const seen = new Sample(sample.table, () => {});
  if (cells.filter((cell) => cell !== undefined).length < LEAST_SPARE)
    throw new InputError(
      `${sample.whole.source}, column ${quote(name)}: under ${LEAST_SPARE} rows have a value. Take it out of the model.`,
      option,
    );
  seen.requireValues(name);
  const read = readOutcome(seen, { outcome: name, family }, option);
  const values = scatter(
    read.values,
    Int32Array.from(seen.kept),
    new Float64Array(cells.length).fill(NaN),
  );
  return {
    ...scaled(
      read.levels ? `${name}[${read.levels[1]}]` : name,
      values,
      read.family === 'gaussian',
    ),
    family: read.family,
  };
}

export function buildModel(sample: Sample, options: MissingOptions): MissingModel {
  const spelt = (formula: Formula): string[] =>
    formulaNames(formula).map((name) => columnName(sample.whole, name));
  const outcome = blame('outcome', () => columnName(sample.whole, options.outcome));
  sample.requireValues(outcome);
  const { table } = sample;
  const main = blame('formula', () => parseFormula(options.formula));
  const named = blame('formula', () => spelt(main));
  if (named.includes(outcome))
    throw new InputError(
      `${quote(outcome)} is the outcome. Take it out of the formula.`,
      'formula',
    );
  const gapsIn = (name: string): Float64Array =>
    Float64Array.from(textColumn(table, name), (cell) => Number(cell === undefined));
  const incomplete = named.filter((name) => gapsIn(name).some(Boolean));
  const modelled = [outcome, ...incomplete];

  /** A formula's fixed columns, and the places of the modelled values that it names. */
  const split = (formula: Formula, option: string): { fixed: Scaled[]; uses: number[] } =>
    blame(option, () => {
      const uses: number[] = [];
      const terms = formula.terms.filter((term) => {
        const name = spelt({ intercept: true, terms: [term] }).find(
          (name) => modelled.includes(name) || gapsIn(name).some(Boolean),
        );
        if (name === undefined) return true;
        if (
          term.length > 1 ||
          term[0].kind !== 'name' ||
          !modelled.includes(name) ||
          option === 'covariateFormula'
        )
          throw new InputError(
            `${quote(name)} has gaps or is the outcome, so it can only be a plain term, of "formula" and then of "missingness-formula". Transform it in the table.`,
          );
        uses.push(modelled.indexOf(name));
        return false;
      });
      const design = buildDesign({ ...formula, terms }, table);
      fullDesign(design, LEAST_SPARE + modelled.length);
      return {
        uses,
        fixed: design.columns.map(({ name, values }, at) => scaled(name, values, at > 0)),
      };
    });
  const outcomeModel = split(main, 'formula');
  const [forCovariates, forGaps] = (['covariateFormula', 'missingnessFormula'] as const).map(
    (option) =>
      options[option] === undefined
        ? undefined
        : split(
            blame(option, () => parseFormula(options[option]!)),
            option,
          ),
  );
  const read = modelled.map((name, at) =>
    readVariable(sample, name, at ? 'formula' : 'outcome', at ? undefined : options.family),
  );
  const indicators = incomplete.map((name) => scaled(`${name} is missing`, gapsIn(name), false));
  let knowsPatterns = true;
  const listed: (Pick<Regression, 'part' | 'family' | 'response' | 'uses'> & {
    fixed: Scaled[];
  })[] = [
    { part: 'outcome', family: read[0].family, response: 0, ...outcomeModel },
    ...read.slice(1).map(({ family }, at) => ({
      part: 'covariates' as const,
      family,
      response: at + 1,
      fixed: (forCovariates ?? outcomeModel).fixed,
      uses: range(at).map((earlier) => earlier + 1),
    })),
    ...indicators.map(({ values }, at) => {
      const earlier = range(at).filter(
        (other) =>
          new Set(values.map((value, row) => 2 * value + indicators[other].values[row])).size === 4,
      );
      // Too few gaps would be told from the rest exactly, and then no estimate is finite.
      const hasEnough =
        Math.min(sum(values), values.length - sum(values)) >=
        GAPS_A_PREDICTOR * (outcomeModel.fixed.length + 1);
      const { fixed, uses } =
        forGaps ??
        (hasEnough
          ? { ...outcomeModel, uses: [0] }
          : { fixed: outcomeModel.fixed.slice(0, 1), uses: [] });
      knowsPatterns &&= earlier.length === at;
      return {
        part: 'missingness' as const,
        family: 'binomial' as const,
        response: read.length + at,
        fixed,
        uses: [...uses, ...earlier.map((other) => read.length + other)],
      };
    }),
  ];
  const variables = [...read, ...indicators];
  const values = transpose(variables.map((each) => each.values));
  const completions = sum(
    values.map((row) =>
      completionCount(
        ...(['binomial', 'gaussian'].map(
          (kind) =>
            read.filter(({ family }, at) => family === kind && Number.isNaN(row[at])).length,
        ) as [number, number]),
      ),
    ),
  );
  if (completions > MOST_COMPLETIONS)
    throw new InputError(
      `The gaps of ${table.source} take ${counted(completions, 'point')} to integrate over, and the limit is ${grouped(MOST_COMPLETIONS)}. Use fewer incomplete covariates.`,
      'formula',
    );
  const chain = chainOf(
    listed.map((each) => ({
      ...each,
      fixed: transpose(each.fixed.map((column) => column.values)),
    })),
    values,
  );
  return { chain, variables, completions, knowsPatterns, fixed: listed.map((each) => each.fixed) };
}
