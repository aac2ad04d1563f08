import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { OrthonormalBasis } from '../../src/math/linear/orthonormal-basis.js';
import { range } from '../../src/math/vectors.js';
import { defaultContrasts, parseContrast } from '../../src/stats/design/contrasts.js';
import { buildDesign } from '../../src/stats/design/design.js';
import { checkEstimability } from '../../src/stats/design/estimability.js';
import { parseFormula } from '../../src/stats/design/formula.js';
import { tableFromColumns } from '../../src/stats/design/table.js';
import { filterRows } from '../../src/stats/design/where.js';
import { answersOrRefuses, forAll, noiseImages } from '../support/numbers.js';
import { python } from '../support/programs.js';
import { hasPython } from '../support/requirements.js';

const age = [...noiseImages(1, 24)[0].map((value) => Math.round(500 + 100 * value) / 10)];
const columns = {
  group: range(24).map((row) => (row % 2 ? 'patient' : 'control')),
  site: range(24).map((row) => 'abc'[row % 3]),
  dose: range(24).map((row) => [10, 2, 5][row >> 3]),
  age,
  'age (months)': age.map((years) => 12 * years),
  visit: range(24).map((row) => (row === 0 ? null : row % 2)),
};
const table = tableFromColumns(columns, 24);
const design = (formula) => buildDesign(parseFormula(formula), table);
const quiet = (message) => expect.fail(message);

describe('formulas', () => {
  test.each([
    ['~ 1', 'intercept'],
    ['~ group * age', 'intercept group[patient] age group[patient]:age'],
    ['0 + site + group', 'site[a] site[b] site[c] group[patient]'],
    ['~ group / age - 1', 'group[control] group[patient] group[control]:age group[patient]:age'],
    ['~ factor(dose)', 'intercept factor(dose)[5] factor(dose)[10]'],
    ['~ `age (months)` + I(age^2)', 'intercept age (months) I(age^2)'],
  ])('%s', (formula, names) =>
    expect(
      design(formula)
        .columns.map(({ name }) => name)
        .join(' '),
    ).toBe(names),
  );

  test.runIf(hasPython('patsy', 'statsmodels'))("designs span what patsy's do", () => {
    const pairs = [
      ['~ group * site + log(age)', 'group * site + np.log(age)'],
      ['~ (group + site + scale(age))^2', '(group + site + age)**2'],
      ['~ 0 + group:site', '0 + group:site'],
      ['~ poly(age, 3)', 'age + I((age - 50)**2) + I((age - 50)**3)'],
      ['~ ns(age, 3)', '0 + cr(age, knots=np.quantile(age, [1/3, 2/3]))'],
    ];
    const matrices = python(
      'import patsy, pandas\nresult = [np.array(patsy.dmatrix(f, pandas.DataFrame(given[0]))).T for _, f in given[1]]',
      [columns, pairs],
    );
    pairs.forEach(([formula], index) => {
      const span = OrthonormalBasis.of(design(formula).columns.map(({ values }) => values));
      expect(span.rank).toBe(matrices[index].length);
      expect(matrices[index].every((column) => span.spans(Float64Array.from(column)))).toBe(true);
    });
  });

  test.each([
    ['~ gruop', /no column "gruop". Did you mean "group"/],
    ['fa ~ age', /names a response/],
    ['~ age + (1 | site)', /no random effects/],
    ['~ log(age - 1000)', /line 1: .* is NaN/],
    ['~ (age', /closing bracket/],
  ])('refuses %s', (formula, message) => expect(() => design(formula)).toThrow(message));
});

describe('contrasts', () => {
  const weights = (formula, spec) =>
    parseContrast(design(formula), 'c', spec, quiet).weights.map((row) =>
      row.map((weight) => weight + 0),
    );

  test('expressions become weights under either coding', () => {
    expect(weights('~ group + age', 'group[control] - group[patient]')).toEqual([[0, -1, 0]]);
    expect(weights('~ 0 + site', 'site[a] - (site[b] + site[c]) / 2')).toEqual([[1, -0.5, -0.5]]);
    expect(weights('~ site', 'site')).toEqual([
      [0, 1, 0],
      [0, 0, 1],
    ]);
    expect(weights('~ 0 + site', 'site')).toEqual([
      [-1, 1, 0],
      [-1, 0, 1],
    ]);
    expect(weights('~ group * age', ['age', 'age:group'])).toEqual([
      [0, 0, 1, 0],
      [0, 0, 0, 1],
    ]);
    expect(defaultContrasts(design('~ site + age')).map(({ name, kind }) => name + kind)).toEqual([
      'siteF',
      'aget',
    ]);
  });

  test('mistakes are named', () => {
    expect(() => weights('~ group', 'group[patiant] - group[control]')).toThrow(
      /Did you mean "patient"/,
    );
    expect(() => weights('~ group', 'group[control]')).toThrow(/reference level/);
    expect(() => weights('~ group', [1, 0, 0])).toThrow(/3 weights, but the design has 2/);
  });

  test('a rank-deficient design names its columns, and refuses only what it cannot estimate', () => {
    const deficient = design('~ group + age + `age (months)`');
    const warnings = [];
    const check = (spec) =>
      checkEstimability(deficient, [parseContrast(deficient, 'c', spec, quiet)], (message) =>
        warnings.push(message),
      );
    expect(() => check('age')).toThrow(/cannot be estimated.*age \(months\) is determined by age/);
    check('group');
    expect(warnings).toEqual([expect.stringMatching(/rank-deficient.*still estimable/)]);
  });
});

test('filters follow R, and a missing value fails', () => {
  const passing = (filter) => range(24).filter((row) => filterRows(table, filter, quiet)[row]);
  expect(passing('visit != 1 & dose >= 10')).toEqual([2, 4, 6]);
  expect(passing('site in c("a", b) and not group == patient and dose == 2')).toEqual([10, 12]);
  expect(passing('is.na(visit)')).toEqual([0]);
  expect(() => passing('process.exit(1)')).toThrow(/not a condition/);
});

test('any sequence of tokens is read or refused', () => {
  const tokens = fc.constantFrom(
    ...'age group site group[patient] 0 1 2 + - * : / ^ ( ) , poly( factor( log( c( == < & ! ` " [ in constructor __proto__'.split(
      ' ',
    ),
  );
  const model = design('~ group * age');
  forAll(
    fc.array(tokens, { maxLength: 7 }),
    (words) => {
      const text = words.join(' ');
      answersOrRefuses(() => design(text));
      answersOrRefuses(() => parseContrast(model, 'c', text, () => {}));
      answersOrRefuses(() => filterRows(table, text, () => {}));
    },
    5000,
  );
});
