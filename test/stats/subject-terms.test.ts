import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fitGlm } from '../../src/index.js';
import { mean, range } from '../../src/math/vectors.js';
import { buildDesign } from '../../src/stats/design/design.js';
import { parseFormula } from '../../src/stats/design/formula.js';
import { tableFromColumns } from '../../src/stats/design/table.js';
import { expectClose, forAll, noiseImages } from '../support/numbers.js';

const columnsOf = (formula, columns) =>
  buildDesign(parseFormula(formula), tableFromColumns(columns, columns.x.length)).columns.map(
    ({ values }) => values,
  );

describe('within() and between()', () => {
  it('split any covariate into the mean of each subject and the rest', () => {
    const row = fc.tuple(fc.integer({ min: 0, max: 5 }), fc.integer({ min: -999, max: 999 }));
    forAll(fc.array(row, { maxLength: 30 }), (drawn) => {
      const rows = [...drawn, [0, 1], [0, 2]];
      const id = rows.map(([subject]) => `s${subject}`);
      const x = rows.map(([, value]) => value / 10);
      const means = id.map((subject) => mean(x.filter((_, other) => id[other] === subject)));
      const [within, between] = columnsOf('~ 0 + within(x, id) + between(x, id)', { x, id });
      x.forEach((value, at) => {
        expect(between[at]).toBeCloseTo(means[at], 10);
        expect(within[at]).toBeCloseTo(value - means[at], 10);
      });
    });
  });

  it('leave no rounding error to be fitted', () => {
    const id = [1, 1, 1, 2, 2, 2];
    expect(() => columnsOf('~ within(x, id)', { id, x: [0.1, 0.1, 0.1, 0.7, 0.7, 0.7] })).toThrow(
      /never varies within/,
    );
    const [means] = columnsOf('~ 0 + between(x, id)', { id, x: [0.1, 0.2, -0.3, 0.7, -0.3, -0.4] });
    expect([...means]).toEqual([0, 0, 0, 0, 0, 0]);
  });

  it.each(['within(x)', 'between(x, 1)', 'within(x, id, id)'])('refuse %s', (term) => {
    expect(() => columnsOf(`~ ${term}`, { x: [1, 2], id: [1, 1] })).toThrow(/wrong arguments/);
  });

  it('give the slopes of a term for each subject, on the rows that are left', async () => {
    const rows = range(48);
    const covariates = {
      id: rows.map((row) => (row === 7 ? null : `s${row >> 2}`)),
      group: rows.map((row) => (row < 24 ? 'a' : 'b')),
      x: [...noiseImages(1, 48, 2)[0]].map((value, row) => (row === 1 ? null : value)),
    };
    const effect = async (formula, contrasts) => {
      const { contrasts: tested, dropped } = await fitGlm(
        { images: noiseImages(48, 3), covariates },
        { formula, contrasts, where: 'x < 1.5', correction: 'fdr', resamples: 0, threads: 1 },
      );
      expect(dropped.map(({ line }) => line)).toEqual(expect.arrayContaining([2, 8]));
      return tested[0].effect;
    };
    expectClose(
      await effect('~ group * within(x, id) + between(x, id)', 'group[b]:within(x, id)'),
      await effect('~ id + x + x:group', 'x:group[b]'),
      1e-8,
    );
  });
});
