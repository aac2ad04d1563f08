import { NothingToTest } from '../../common/errors.js';
import { counted } from '../../common/wording.js';
import { keepLocations, markMissing, varyingLocations } from '../../field/field.js';
import type { Field, Row } from '../../field/field.js';
import type { ModelContext } from '../../models/context.js';
import type { FieldOptions } from '../options/observations.js';

/** Zeros at more than this share of locations look like gaps in coverage. */
const SUSPICIOUS_ZEROS = 0.01;

function locationsWithZeros({ domain, rows }: Field): number {
  const hasZero = new Uint8Array(domain.size);
  for (const row of rows) {
    for (let location = 0; location < row.length; location++)
      if (row[location] === 0) hasZero[location] = 1;
  }
  return hasZero.reduce((count, flag) => count + flag, 0);
}

/**
 * Marks missing values, smooths, and leaves out constant locations, all in place. Without a mask,
 * the locations that vary are the mask. Returns how many were left out.
 */
export function prepareField(
  field: Field,
  covariates: Iterable<Row[]>,
  { zeros, smooth, hasMask }: FieldOptions & { hasMask: boolean },
  { warn, progress }: Pick<ModelContext, 'warn' | 'progress'>,
): number {
  const others = [...covariates];
  const before = field.domain.size;
  const dropConstant = (): void => {
    const locations = varyingLocations(field);
    if (locations.length === 0) {
      throw new NothingToTest(
        'The images are the same, or missing, at every location, so there is nothing to test. Check the images and the mask.',
      );
    }
    for (const rows of others) keepLocations({ domain: field.domain, rows }, locations);
    keepLocations(field, locations);
  };
  for (const row of field.rows) markMissing(row, zeros === 'missing');
  for (const row of others.flat()) markMissing(row, false);

  const smoothsConstantsToo = hasMask && smooth > 0;
  if (!smoothsConstantsToo) dropConstant();
  const withZeros = zeros === undefined ? locationsWithZeros(field) : 0;
  if (withZeros > SUSPICIOUS_ZEROS * field.domain.size) {
    warn(
      `Some images are exactly 0 at ${counted(withZeros, 'location')}, and that is taken as data. Set "zeros" to missing if it means no coverage, or to data if not.`,
    );
  }
  if (smooth > 0) {
    const smoothRow = field.domain.smoother(smooth);
    progress('Smoothing', 0, field.rows.length);
    field.rows.forEach((row, index) => {
      smoothRow(row);
      progress('Smoothing', index + 1, field.rows.length);
    });
    dropConstant();
  }
  return before - field.domain.size;
}
