import { NothingToTest, type Warn } from '../../common/errors.js';
import { counted } from '../../common/wording.js';
import { type Field, keepLocations, markMissing, type Row, Tally } from '../../domain/field.js';
import type { ModelContext } from '../../stats/context.js';
import type { FieldOptions } from '../options/observations.js';

/** Zeros at more than this share of locations look like gaps in coverage. */
const SUSPICIOUS_ZEROS = 0.01;

export function requireVarying(tally: Tally): Int32Array {
  const locations = tally.varying();
  if (locations.length > 0) return locations;
  throw new NothingToTest(
    'The images are the same, or missing, at every location, so there is nothing to test. Check the images and the mask.',
  );
}

/** @param among The locations that count. By default, all. */
export function warnOfZeros(
  { hasZero, isBinary }: Tally,
  among: Int32Array | undefined,
  warn: Warn,
): void {
  // In a lesion map or a mask, 0 is plainly a value.
  if (isBinary) return;
  const flags = among?.map((location) => hasZero[location]) ?? hasZero;
  let count = 0;
  for (let at = 0; at < flags.length; at++) count += flags[at];
  if (count > SUSPICIOUS_ZEROS * flags.length)
    warn(
      `Some images are exactly 0 at ${counted(count, 'location')}, and that is taken as data. Set "zeros" to missing if it means no coverage, or to data if not.`,
    );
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
  const tallied = (): Tally => {
    const tally = new Tally(field.domain.size);
    for (const row of field.rows) tally.add(row);
    return tally;
  };
  const keep = (locations: Int32Array): void => {
    for (const rows of others) keepLocations({ domain: field.domain, rows }, locations);
    keepLocations(field, locations);
  };
  for (const row of field.rows) markMissing(row, zeros === 'missing');
  for (const row of others.flat()) markMissing(row, false);

  const raw = tallied();
  // Inside a mask, constant locations are smoothed too.
  const varying = hasMask && smooth > 0 ? undefined : requireVarying(raw);
  if (zeros === undefined) warnOfZeros(raw, varying, warn);
  if (varying) keep(varying);
  if (smooth > 0) {
    const smoothRow = field.domain.smoother(smooth);
    progress('Smoothing', 0, field.rows.length);
    field.rows.forEach((row, index) => {
      smoothRow(row);
      progress('Smoothing', index + 1, field.rows.length);
    });
    keep(requireVarying(tallied()));
  }
  return before - field.domain.size;
}
