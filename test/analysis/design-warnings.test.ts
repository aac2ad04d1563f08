import { describe, expect, it } from 'vitest';
import { Sample } from '../../src/analysis/inputs/sample.js';
import { buildStudy, listContrasts } from '../../src/analysis/inputs/study.js';
import { fitGlm, fitMarm, fitVaryingCoefficient } from '../../src/index.js';
import { Random } from '../../src/math/probability/random.js';
import { range } from '../../src/math/vectors.js';
import { parseFormula } from '../../src/stats/design/formula.js';
import { tableFromColumns } from '../../src/stats/design/table.js';
import { noiseImages } from '../support/numbers.js';

const ROWS = 60;
const rows = range(ROWS);
const [first, second] = noiseImages(2, ROWS).map((values) => [...values]);
const age = first.map((value) => 50 + 10 * value);
const group = rows.map((row) => 'ab'[row % 2]);
const pairs = rows.map((row) => 100 + (row >> 1));

type Choices = Partial<{ contrasts; blocks: string; needs: object; count: number }>;

function warningsOf(
  columns,
  formula,
  { contrasts, blocks, needs = {}, count = ROWS }: Choices = {},
) {
  const warnings: string[] = [];
  const warn = (message) => warnings.push(message);
  const table = tableFromColumns({ age, group, ...columns }, ROWS);
  const model =
    typeof formula === 'string' ? parseFormula(formula) : { source: '', values: formula };
  const spec = { model, contrasts: listContrasts(contrasts), images: [], blocks };
  buildStudy(new Sample({ ...table, rows: table.rows.slice(0, count) }, warn), spec, warn, needs);
  return warnings.join('\n');
}

describe('related rows', () => {
  it.each([
    ['famid', rows.map((row) => Math.floor(Math.sqrt(5 * row)))],
    ['code', pairs],
    ['kin', pairs.map((pair) => `K${pair}`)],
  ])('are found in %s', (name, codes) => {
    expect(warningsOf({ [name]: codes }, '~ group')).toContain(`"${name}" in`);
    expect(warningsOf({ [name]: codes }, '~ group', { blocks: name })).toBe('');
  });

  it('are found among subjects that are allowed for', () => {
    const columns = { id: pairs, family: rows.map((row) => row >> 2) };
    expect(warningsOf(columns, '~ group', { blocks: 'id' })).toMatch(/"family".*30 of 30 subjects/);
  });

  it('are not found in matched ages, sites, visits or chance ties', () => {
    const regular = {
      matched_age: pairs,
      hospital: rows.map((row) => `h${Math.floor(row / 6)}`),
      site_id: pairs,
      occasion: rows.map((row) => row % 3),
      volume: pairs.map((pair) => pair + 0.5),
    };
    expect(warningsOf(regular, '~ group')).toBe('');
    const random = new Random(1);
    const tied = range(300).map((at) => [`x${at}`, rows.map(() => random.below(10 + at))]);
    expect(warningsOf(Object.fromEntries(tied), '~ group')).toBe('');
  });

  it.each(['famid', 'participant_id'])("in %s get the stage's own remedy", async (name) => {
    const images = noiseImages(ROWS, 8, 3);
    const covariates = { group, [name]: pairs };
    const profiles = { tracts: { cst: { metrics: { fa: images } } }, covariates };
    const options = { formula: '~ group', threads: 1 };
    const resampled = { ...options, resamples: 100 };
    expect((await fitVaryingCoefficient(profiles, resampled)).warnings.join()).toContain(
      `Set "subject" to "${name}"`,
    );
    expect((await fitMarm({ images, covariates }, resampled)).warnings.join()).toMatch(
      /cannot allow for that.*gee/,
    );
  });
});

describe('leverage', () => {
  const columns = { id: rows.map((row) => `s${row}`), dose: second.with(4, 12) };

  it('names the subject and the share', () => {
    const centred = columns.dose.map(
      (value) => value - columns.dose.reduce((a, b) => a + b) / ROWS,
    );
    const share = centred[4] ** 2 / centred.reduce((sum, value) => sum + value ** 2, 0);
    expect(warningsOf(columns, '~ dose')).toContain(
      `id "s4", which has ${Math.round(100 * share)}%`,
    );
  });

  it('is no fault in a nuisance, or in a small study', () => {
    expect(warningsOf(columns, '~ group + dose', { contrasts: 'group' })).toBe('');
    for (const x of noiseImages(20, ROWS)) expect(warningsOf({ x }, '~ x', { count: 10 })).toBe('');
  });
});

describe('a tested mean', () => {
  it.each([
    ['~ age', 'intercept'],
    ['~ 0 + group + age', 'group[a]'],
    [age.map((years) => [1, years]), { mean: [1, 0] }],
  ])('is at the zero of a covariate, case %#', (formula, contrasts) => {
    expect(warningsOf({}, formula, { contrasts })).toMatch(/tests the mean where (age|ev2) is 0/);
  });

  it.each([
    ['~ center(age) + I(center(age)^2)', 'intercept'],
    ['~ age', 'intercept + 50 * age'],
    ['~ 0 + group + age', 'group[a] - group[b]'],
  ])('is sound in %s with %s', (formula, contrasts) => {
    expect(warningsOf({}, formula, { contrasts })).toBe('');
  });
});

describe('collinear terms', () => {
  const columns = {
    twin: age.map((years, row) => years + second[row]),
    other: second.toReversed(),
  };

  it('are named, with the variance inflation factor', () => {
    const [x, y] = [age, columns.twin].map((values) =>
      values.map((value) => value - values.reduce((a, b) => a + b) / ROWS),
    );
    const product = (a, b) => a.reduce((sum, value, row) => sum + value * b[row], 0);
    const factor = 1 / (1 - product(x, y) ** 2 / product(x, x) / product(y, y));
    const said = /with twin, which makes its variance (\d+) times/;
    const [, given] = said.exec(warningsOf(columns, '~ age + twin', { contrasts: 'age' }));
    expect(Number(given) / factor).toBeCloseTo(1, 1);
    expect(warningsOf(columns, '~ other + age + twin', { contrasts: 'age' })).toMatch(said);
    expect(warningsOf({}, '~ age + I(age^2)', { contrasts: 'age' })).toMatch(/slope at 0/);
  });

  it.each([
    ['~ group + age + twin', 'group'],
    ['~ age + twin + group', { both: ['age', 'twin'] }],
    ['~ age + I(age^2)', { both: ['age', 'I(age^2)'] }],
    ['~ age + I(age^2)', 'I(age^2)'],
    ['~ group * age + other', 'group:age'],
    ['~ 0 + group + age', 'age'],
  ])('do not inflate %s with %j', (formula, contrasts) => {
    expect(warningsOf(columns, formula, { contrasts })).not.toMatch(/collinear/);
  });
});

it('few degrees of freedom are counted in the independent units', () => {
  expect(warningsOf({}, '~ group', { count: 6 })).toMatch(/only 4 degrees.* 6 observations/);
  expect(warningsOf({}, '~ group', { count: 7 })).toBe('');
  const animal = rows.map((row) => row % 4);
  expect(
    warningsOf({ animal }, '~ group', { blocks: 'animal', needs: { relatedRows: 'subject' } }),
  ).toMatch(/only 2 degrees.* 4 subjects/);
  expect(warningsOf({}, '~ group', { count: 6, needs: { onlyAdjusts: true } })).toBe('');
});

describe('a slope', () => {
  const id = rows.map((row) => Math.floor(row / 3));
  const years = rows.map((row) => (row % 3) + second[row] / 10);
  const start = id.map((subject) => age[subject]);
  const columns = { id, years, start, age: years.map((time, row) => start[row] + 3 * time) };

  it('that mixes two is told of the terms that part them', () => {
    expect(warningsOf(columns, '~ age', { blocks: 'id' })).toContain(
      'within(age, id) + between(age, id)',
    );
  });

  it.each(['~ years + start', '~ within(age, id) + between(age, id)', '~ factor(id) + age'])(
    'is one slope in %s',
    (formula) => expect(warningsOf(columns, formula, { blocks: 'id' })).toBe(''),
  );
});

describe('with the data', () => {
  const options = { formula: '~ group', correction: 'fdr', resamples: 0, threads: 1 } as const;
  const glmWarnings = async (images, columns, more = {}) =>
    (
      await fitGlm({ images, covariates: { group, ...columns } }, { ...options, ...more })
    ).warnings.join();

  it('glm names its blocks', async () => {
    expect(await glmWarnings(noiseImages(ROWS, 8), { famid: pairs })).toContain(
      'Set "blocks" to "famid"',
    );
  });

  it('a corrupted scan is named, and a noisy one is not', async () => {
    const scaled = (factor) =>
      noiseImages(ROWS, 40).map((image, row) =>
        image.map((value) => (row === 9 ? factor : 1) * value),
      );
    expect(await glmWarnings(scaled(10), {})).toMatch(/median scan: scan 10 \(/);
    expect(await glmWarnings(scaled(2), {})).toBe('');
  });

  it('a slope that is mostly within subjects is doubted only if the two differ', async () => {
    const id = rows.map((row) => Math.floor(row / 3));
    const start = id.map((subject) => (subject % 4) / 3);
    const years = rows.map((row) => start[row] + (row % 3));
    const warningsWith = async (excess, seed = 1) => {
      const fa = noiseImages(ROWS, 8, seed).map((profile, row) =>
        profile.map((value) => value + years[row] + excess * start[row]),
      );
      const { warnings } = await fitVaryingCoefficient(
        { tracts: { cst: { metrics: { fa } } }, covariates: { id, years } },
        { formula: '~ years', subject: 'id', resamples: 100, threads: 1 },
      );
      return warnings.join();
    };
    expect(await warningsWith(-3)).toMatch(/two slopes, which differ here/);
    // Equal slopes are doubted in about 1 study of 40.
    const alike = await Promise.all(range(20).map((seed) => warningsWith(0, seed)));
    expect(alike.filter(Boolean).length).toBeLessThanOrEqual(3);
  });
});
