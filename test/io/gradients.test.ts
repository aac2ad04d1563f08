import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readVectors } from '../../src/io/gradients.js';
import { scratch } from '../support/files.js';
import { forAllAsync } from '../support/numbers.js';

const read = (text) => readVectors(join(scratch({ bvecs: text }), 'bvecs'));

test('directions read alike in rows or columns, with any separator, line end and notation', () =>
  forAllAsync(
    fc.tuple(
      fc.array(fc.array(fc.integer({ min: -999, max: 999 }), { minLength: 3, maxLength: 3 }), {
        minLength: 5,
        maxLength: 12,
      }),
      fc.constantFrom(' ', '\t', '   ', ', '),
      fc.constantFrom('\n', '\r\n', '\r', ' \n\n'),
      fc.boolean(),
      fc.boolean(),
    ),
    async ([thousandths, gap, end, isWide, isExponential]) => {
      const vectors = thousandths.map((row) => row.map((value) => value / 1000));
      const rows = isWide ? [0, 1, 2].map((axis) => vectors.map((row) => row[axis])) : vectors;
      const lines = rows.map((row) =>
        row.map((value) => (isExponential ? value.toExponential() : value)).join(gap),
      );
      expect(await read(lines.join(end))).toEqual(vectors);
    },
    60,
  ));

test('any text gives whole vectors, or is refused', () =>
  forAllAsync(
    fc.array(
      fc.constantFrom('1', '-0.5', '1e3', 'nan', 'x', ' ', ' ', '\n', ',', ';', '#', '/Matrix'),
      { maxLength: 40 },
    ),
    async (pieces) => {
      const vectors = await read(pieces.join('')).catch(
        (error) => void expect(error.name).toBe('InputError'),
      );
      for (const { length } of vectors ?? []) expect([3, 4]).toContain(length);
    },
    150,
  ));
