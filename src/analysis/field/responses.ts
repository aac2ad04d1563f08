// Several images a subject: named measures, or the volumes of one file.
import { InputError } from '../../common/errors.js';
import { counted } from '../../common/wording.js';
import type { Row } from '../../domain/field.js';
import { shown } from '../../io/files.js';
import { TENSOR_PARTS } from '../../io/nifti/tensor-order.js';
import { INTENT_CODES } from '../../io/nifti/write.js';
import { SymmetricEigen } from '../../math/linear/symmetric-eigen.js';
import { range } from '../../math/vectors.js';
import { type ImageSource, readHeaders } from '../inputs/image-sources.js';
import type { Observations } from '../inputs/observations.js';
import type { PlanContext } from '../plan.js';

export interface Responses {
  names: string[];
  /** With one set of images for each. */
  observations: Observations;
  areTensors: boolean;
}

export function checkMeasureNames(names: readonly string[]): void {
  if (names.length > 0 && names.every((name) => /^[a-z\d]+$/i.test(name))) return;
  throw new InputError(
    'The measures become part of file names. Give each a name of letters and digits.',
    'measures',
  );
}

/** Makes each volume a response, where every row has a whole file of several. */
export async function splitVolumes(
  observations: Observations,
  context: PlanContext,
): Promise<Responses> {
  const { images } = observations;
  const headers =
    images[0].volume === undefined
      ? [
          ...(
            await readHeaders(
              images.map(({ path }) => path),
              context,
            )
          ).values(),
        ]
      : [];
  const { volumes = 1, intent } = headers[0] ?? {};
  const other = headers.find((header) => header.volumes !== volumes);
  if (other)
    throw new InputError(
      `${shown(other.path)} has ${counted(other.volumes, 'volume')}, but ${shown(headers[0].path)} has ${volumes}. Give files of one kind.`,
      'images',
    );
  if (volumes === 1) return { names: [''], observations, areTensors: false };
  const areTensors = intent === INTENT_CODES['symmetric-matrix'] && volumes === 6;
  const names = areTensors ? TENSOR_PARTS : range(volumes).map((volume) => String(volume + 1));
  const sourcesOf = (volume: number): ImageSource[] => images.map(({ path }) => ({ path, volume }));
  const covariateImages = new Map(
    names.slice(1).map((name, index) => [name, sourcesOf(index + 1)]),
  );
  return {
    names,
    areTensors,
    observations: { ...observations, images: sourcesOf(0), covariateImages },
  };
}

/** Replaces each tensor by its matrix logarithm. One that is not positive definite becomes missing. */
export function takeLogarithms(parts: readonly Row[][]): void {
  const eigen = new SymmetricEigen();
  const tensor = new Float64Array(6);
  parts[0].forEach(({ length }, subject) => {
    for (let location = 0; location < length; location++) {
      for (let part = 0; part < 6; part++) tensor[part] = parts[part][subject][location];
      eigen.solve(tensor).compose((value) => (value > 0 ? Math.log(value) : NaN), tensor);
      for (let part = 0; part < 6; part++) parts[part][subject][location] = tensor[part];
    }
  });
}
