// Rohlf's TPS files. The points of curves follow the landmarks, as semilandmarks.
import { InputError } from '../../common/errors.js';
import { counted, quote } from '../../common/wording.js';
import { rowsOf } from '../../math/matrices.js';
import { isMissing, parseNumber } from '../../stats/design/table.js';
import type { PointSet } from './point-set.js';

export const TPS_START = /^\s*LM3?\s*=/i;

interface Specimen {
  line: number;
  axes: number;
  expected: number;
  numbers: number[];
  keys: Map<string, string>;
}

function finish({ line, axes, expected, numbers, keys }: Specimen, source: string): PointSet {
  const place = `${source}, line ${line}`;
  const factor = parseNumber((keys.get('SCALE') ?? '1').replace(',', '.'));
  if (numbers.length !== axes * expected || expected === 0)
    throw new InputError(
      `${place}: this specimen declares ${counted(expected, 'point')}, but has ${numbers.length / axes}. Correct the count, or the points.`,
    );
  if (!(factor > 0))
    throw new InputError(
      `${place}: this specimen's SCALE is ${quote(keys.get('SCALE')!)}. Give a positive number.`,
    );
  // Pixels are never negative, so tpsDig writes -1 for a landmark that it lacks.
  const arePixels = numbers.every((value) => value >= 0 || value === -1 || Number.isNaN(value));
  const values = Float64Array.from(numbers);
  for (const point of rowsOf(values, axes))
    if (arePixels && point.every((value) => value === -1)) point.fill(NaN);
  return {
    id: keys.get('ID') ?? '',
    place,
    axes,
    values: values.map((value) => value * factor),
    extras: [],
  };
}

export function parseTps(text: string, source: string): PointSet[] {
  const specimens: Specimen[] = [];
  for (const [at, content] of text
    .split('\n')
    .map((line) => line.trim())
    .entries()) {
    const [, name, value] = /^([a-z]+3?)\s*=\s*(.*)$/i.exec(content) ?? [];
    const key = name?.toUpperCase();
    if (key === 'LM' || key === 'LM3')
      specimens.push({
        line: at + 1,
        axes: key === 'LM' ? 2 : 3,
        expected: 0,
        numbers: [],
        keys: new Map(),
      });
    const specimen = specimens.at(-1);
    if (content === '') continue;
    const refuse = (remedy: string): never => {
      throw new InputError(
        `${source}, line ${at + 1}: ${quote(content)} cannot be read. ${remedy}`,
      );
    };
    if (!specimen) return refuse('A TPS file starts with "LM=".');
    if (/^(LM3?|POINTS)$/.test(key))
      specimen.expected += /^\d+$/.test(value) ? Number(value) : refuse('Give a count of points.');
    else if (key) specimen.keys.set(key, value);
    else {
      const cells = content.split(/\s+/);
      const numbers = cells.map((cell) => parseNumber(cell.replace(',', '.')));
      if (
        cells.length !== specimen.axes ||
        cells.some((cell, axis) => Number.isNaN(numbers[axis]) && !isMissing(cell))
      )
        refuse(`Give ${specimen.axes} numbers a line, with spaces between.`);
      specimen.numbers.push(...numbers);
    }
  }
  const sets = specimens.map((specimen) => finish(specimen, source));
  const images = specimens.map(
    ({ keys }) => keys.get('IMAGE')?.replace(/^.*[\\/]|\.\w+$/g, '') ?? '',
  );
  const names = [sets.map(({ id }) => id), images].find(
    (candidates) => candidates.every(Boolean) && new Set(candidates).size === candidates.length,
  );
  if (!names && sets.some(({ id }) => id))
    throw new InputError(`${source}: some specimens lack an ID, or share one. Give each its own.`);
  return sets.map((set, at) => ({ ...set, id: names?.[at] ?? String(at + 1) }));
}
