// Decides which rows are analysed, and with which images.
import { blame, InputError } from '../../common/errors.js';
import { counted } from '../../common/wording.js';
import { shown } from '../../io/files.js';
import type { Table } from '../../stats/design/table.js';
import type { Needs } from '../method.js';
import type { ImageOptions, TableOptions } from '../options/observations.js';
import type { PlanContext } from '../plan.js';
import {
  type ImageSource,
  pairImages,
  type Pairing,
  type PairingRequest,
  unpairedImages,
} from './image-sources.js';
import { blankTable, Sample } from './sample.js';
import { narrowSample, type StudySpec } from './study.js';

export interface Observations {
  sample: Sample;
  /** One for each kept row. */
  images: ImageSource[];
  covariateImages: Map<string, ImageSource[]>;
}

/** Refuses, or drops, the kept rows that have no image. */
export function requireImages(
  sample: Sample,
  pairings: readonly Pairing[],
  missingImages: 'refuse' | 'drop',
): void {
  const reasonFor = (row: number): string | undefined =>
    'absent' in pairings[row] ? pairings[row].absent : undefined;
  const lacking = [...sample.kept].filter((row) => reasonFor(row) !== undefined);
  if (lacking.length === 0 || missingImages === 'drop') return sample.drop('no image', reasonFor);
  const { source, rows } = sample.whole;
  const others =
    lacking.length > 1 ? ` The same holds for ${counted(lacking.length - 1, 'more row')}.` : '';
  const remedy =
    lacking.length < sample.kept.size ? ', or leave such rows out with "missing-images: drop"' : '';
  throw new InputError(
    `${source}, line ${rows[lacking[0]].line}: ${reasonFor(lacking[0])}.${others} Correct the name${remedy}.`,
  );
}

export function refuseRepeats(sample: Sample, sources: readonly ImageSource[]): void {
  const { source, rows, columns } = sample.table;
  const seen = new Map<string, number>();
  sources.forEach(({ path, volume }, row) => {
    const key = `${volume ?? 0} ${path}`;
    const earlier = seen.get(key);
    if (earlier === undefined) return void seen.set(key, row);
    const place =
      columns.length > 0 ? `${source}, lines ${rows[earlier].line} and ${rows[row].line}: ` : '';
    throw new InputError(
      `${place}${shown(path)} would count as two observations. Remove one, or tell them apart with "where" or a {column} pattern.`,
    );
  });
}

/** @param further Other sets of images, of which each row needs one too. */
export async function selectObservations(
  options: TableOptions & ImageOptions,
  further: readonly (readonly [name: string, images: string | string[]])[],
  given: Table | undefined,
  spec: StudySpec,
  needs: Needs,
  context: PlanContext,
): Promise<Observations> {
  const notAnImage = options.mask && context.resolve(options.mask);
  const matrix = 'values' in spec.model ? spec.model : undefined;
  const unpaired =
    given || matrix
      ? undefined
      : await blame('images', () => unpairedImages(options.images, { notAnImage }, context));
  const table =
    given ??
    blankTable(matrix?.source ?? 'the list of images', (matrix?.values ?? unpaired!).length);
  const sample = new Sample(table, context.warn);
  sample.filter(options.where);
  narrowSample(sample, spec, needs);

  const request: PairingRequest = { table, wanted: sample.kept, match: options.match, notAnImage };
  const pair = (option: string, images: string | string[]): Promise<Pairing[]> =>
    blame(option, async () => {
      const pairings = await pairImages(images, request, context);
      requireImages(sample, pairings, options.missingImages);
      return pairings;
    });
  const imagePairing = unpaired ?? (await pair('images', options.images));
  const covariates: [string, Pairing[]][] = [];
  for (const [name, images] of further)
    covariates.push([
      name,
      await pair(spec.images.length > 0 ? 'imageCovariates' : 'measures', images),
    ]);

  const picked = (pairings: readonly Pairing[]): ImageSource[] =>
    sample.pick(pairings) as ImageSource[];
  blame('images', () => refuseRepeats(sample, picked(imagePairing)));
  return {
    sample,
    images: picked(imagePairing),
    covariateImages: new Map(covariates.map(([name, pairings]) => [name, picked(pairings)])),
  };
}
