// Fills, centres and scales the images in place, and says how, so that new ones can be treated alike.
import { warnOfGaps } from '../../../analysis/whole/gaps.js';
import type { Warn } from '../../../common/errors.js';
import {
  balance,
  bridgeStretches,
  centre,
  countGaps,
  locationMeans,
  partOf,
  type WholeField,
} from '../../../domain/whole-field.js';
import { mean } from '../../../math/vectors.js';
import { complete, fitCompletion } from './model/bilinear/completion.js';
import { sheetOf } from './model/bilinear/sheet.js';
import type { PredictionOptions } from './options.js';
import type { SavedModel } from './saved-model.js';

export type Preparation = Pick<SavedModel, 'means' | 'divisors' | 'completion'>;

/** A position may belong to one subject, so gaps stay and only each profile's level is taken out. */
function prepareCurves(field: WholeField): Preparation {
  const means = locationMeans(field.rows);
  for (const profile of field.stretches!.map((stretch) => partOf(means, stretch)))
    profile.fill(mean(profile.filter(Number.isFinite)));
  const centred = { ...field, rows: field.rows.map((row) => row.slice()) };
  centre(centred.rows, means);
  const divisors = balance(centred, false);
  field.rows = field.rows.map((row) => row.map((value, at) => (value - means[at]) / divisors[at]));
  return { means: [...means], divisors: [...divisors] };
}

export function prepare(
  field: WholeField,
  { method, standardise }: PredictionOptions,
  warn: Warn,
): Preparation {
  if (method === 'features') return prepareCurves(field);
  const { rows } = field;
  const completion =
    method === 'bilinear' && countGaps(rows) > 0 ? fitCompletion(rows, sheetOf(field)) : undefined;
  if (completion) for (const row of rows) complete(row, completion);
  bridgeStretches(rows, field.stretches);
  const means = locationMeans(rows);
  warnOfGaps(rows, warn);
  centre(rows, means);
  return { completion, means: [...means], divisors: [...balance(field, standardise)] };
}
