// Images or profiles, paired with the rows of a table.
import { InputError } from '../../common/errors.js';
import { counted, quote } from '../../common/wording.js';
import { markMissing, type Row } from '../../domain/field.js';
import { hasValues } from '../../domain/tract.js';
import { joinProfiles, type WholeField, type WholeSpace } from '../../domain/whole-field.js';
import { pickFrom } from '../../math/vectors.js';
import type { Listing } from '../../report/content.js';
import { checkImages } from '../inputs/image-field.js';
import { selectObservations } from '../inputs/observations.js';
import { prepareField } from '../inputs/prepare-field.js';
import { readCovariates, type Sample } from '../inputs/sample.js';
import { readStudySpec } from '../inputs/study-files.js';
import { type StudySpec } from '../inputs/study.js';
import type { Needs } from '../method.js';
import type { WholeOptions } from '../options/whole.js';
import { imagePairing } from '../outputs/study-tables.js';
import type { PlanContext, RunContext } from '../plan.js';
import {
  chooseProfiles,
  describeProfiles,
  profilePairing,
  readProfileTable,
} from '../tract/inputs/read-study.js';

export interface WholeObservations {
  sample: Sample;
  spec: StudySpec;
  description: string;
  /** Unknown while an earlier stage has still to write the images. */
  space?: WholeSpace;
  bytes: number;
  pairing(): Listing;
  /** @param located See `WholePlan.locate`. */
  read(context: RunContext, located?: Int32Array): Promise<WholeField>;
}

const FILES_AT_ONCE = 2;

/** The rows that have every profile. */
export function completeRows(sample: Sample, { rows, stretches }: WholeField): Row[] {
  const byRow = new Map([...sample.kept].map((row, at) => [row, rows[at]]));
  sample.drop('a missing profile', (row) => {
    const lacking = stretches!.find(
      ({ start, nodes }) =>
        !hasValues(byRow.get(row)!.subarray(start, start + nodes.length) as Float64Array),
    );
    return lacking && `it has no ${quote(lacking.metric)} of ${quote(lacking.tract)}`;
  });
  return Array.from(sample.kept, (row) => byRow.get(row)!);
}

/** @param isLocated The locations were fixed beforehand, so the constant ones stay. */
export function prepareImages(
  field: WholeField,
  { zeros, isLocated }: Pick<WholeOptions, 'zeros'> & { isLocated: boolean },
  context: Pick<RunContext, 'warn' | 'progress'>,
): void {
  if (isLocated) for (const row of field.rows) markMissing(row, zeros === 'missing');
  else prepareField(field, [], { zeros, smooth: 0, hasMask: true }, context);
}

async function pairProfiles(
  options: WholeOptions & Required<Pick<WholeOptions, 'profiles' | 'layout'>>,
  needs: Needs,
  context: PlanContext,
): Promise<WholeObservations> {
  const profiles = await readProfileTable(options, await readCovariates(options, context), context);
  const spec = await readStudySpec(options, profiles.table, [], context);
  const chosen = chooseProfiles(profiles, { ...options, areJoined: true }, spec, needs, context);
  const { sample } = chosen;
  const field = joinProfiles(chosen.tracts);
  const before = [...sample.kept];
  field.rows = completeRows(sample, field);
  chosen.scans = chosen.scans.filter((_, at) => sample.kept.has(before[at]));
  return {
    sample,
    spec,
    space: field,
    description: describeProfiles(profiles, chosen),
    bytes: 24 * field.domain.size * field.rows.length,
    pairing: () => profilePairing(chosen),
    read: (_, located) =>
      Promise.resolve(
        located ? { ...field, rows: field.rows.map((row) => pickFrom(row, located)) } : field,
      ),
  };
}

async function pairImages(
  options: WholeOptions & Required<Pick<WholeOptions, 'images'>>,
  needs: Needs,
  context: PlanContext,
): Promise<WholeObservations> {
  const table = await readCovariates(options, context);
  const spec = await readStudySpec(options, table, [], context);
  const selected = await selectObservations(options, [], table, spec, needs, context);
  const images = await checkImages(selected, options, context);
  return {
    spec,
    sample: selected.sample,
    space: images && { domain: images.domain },
    description: counted(selected.images.length, 'image'),
    bytes: images ? images.bytesPerLocation * images.domain.size + 8 * images.volumeBytes : 0,
    pairing: () => imagePairing(selected, context.resolve('.')),
    async read(run, located) {
      const field: WholeField = { domain: images!.domain, rows: [] };
      let done = 0;
      run.progress('Reading images', done, selected.images.length);
      await images!.read(selected.images, field.domain, FILES_AT_ONCE, (row, at) => {
        field.rows[at] = located ? pickFrom(row, located) : row;
        run.progress('Reading images', ++done, selected.images.length);
      });
      prepareImages(field, { zeros: options.zeros, isLocated: Boolean(located) }, run);
      return field;
    },
  };
}

export function pairObservations(
  options: WholeOptions,
  needs: Needs,
  context: PlanContext,
): Promise<WholeObservations> {
  const { images, profiles } = options;
  if (images !== undefined && profiles === undefined)
    return pairImages({ ...options, images }, needs, context);
  if (profiles !== undefined && images === undefined)
    return pairProfiles({ layout: 'auto', ...options, profiles }, needs, context);
  throw new InputError('Give either "images" or "profiles".');
}
