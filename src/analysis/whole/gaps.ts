import { InputError, type Warn } from '../../common/errors.js';
import { counted } from '../../common/wording.js';
import type { Row } from '../../domain/field.js';
import { bridgeStretches, countGaps, dropGaps, type WholeField } from '../../domain/whole-field.js';

/** Bridges the gaps of profiles. Of images it leaves out the locations that have any, as filling them would make errors too small. */
export function closeGaps(field: WholeField, warn: Warn): void {
  if (field.stretches) return bridgeStretches(field.rows, field.stretches);
  const count = dropGaps(field);
  if (field.domain.size === 0)
    throw new InputError(
      'Every location is missing in some image. Leave out the images with the most gaps.',
    );
  if (count > 0) warn(`Left out ${counted(count, field.domain.noun)} that some image lacks.`);
}

export function warnOfGaps(rows: readonly Row[], warn: Warn): void {
  const gaps = countGaps(rows);
  if (gaps > 0)
    warn(
      `${counted(gaps, 'missing value')} of the images took the mean of the location. A tighter "mask" may avoid that.`,
    );
}
