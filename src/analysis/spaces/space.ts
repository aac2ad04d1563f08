// How the images of one kind of domain are read, written and drawn. Another kind is another `Space`.
import type { Domain } from '../../domain/domain.js';
import type { ImageHeader } from '../../io/nifti/header.js';
import type { ImageMeaning } from '../../io/nifti/write.js';
import type { Volume } from '../../report/brain/volume.js';
import { readHeaders } from '../inputs/image-sources.js';
import type { TfcePreset } from '../options/inference.js';
import type { PlanContext } from '../plan.js';
import type { Canvas } from '../reports/field-canvas.js';
import type { StoredResult } from '../reports/stored-result.js';

export interface Placement {
  domain: Domain;
  /** Where each location's value is in one of a file's volumes. */
  placesIn(header: ImageHeader, within: Domain): Int32Array;
}

/** The domains that it is given are the one that it located, or subsets of that. */
export interface Space {
  /** What one location is called. */
  noun: string;
  /** Of its maps' files. */
  extension: string;
  tfcePreset: TfcePreset;
  /** Whether the option `connectivity` applies. */
  hasConnectivity: boolean;
  /** How clusters are measured: the columns of their count and extent, its unit, and what cluster-size compares. */
  cluster: Record<'count' | 'extent' | 'unit' | 'score', string>;
  /** Checks the images' headers against each other and the mask. */
  locate(headers: readonly ImageHeader[], mask: string | undefined): Promise<Placement>;
  /** `outside` fills the rest of the grid or mesh, and stands for NaN too. By default it is 0. */
  writeMap(
    path: string,
    domain: Domain,
    values: Float64Array | Uint8Array,
    meaning: ImageMeaning,
    outside?: number,
  ): Promise<void>;
  /** Set if one file can hold a map for each observation. */
  writeSeries?(path: string, domain: Domain, rows: readonly ArrayLike<number>[]): Promise<void>;
  /** It imports its own code, which is heavy. */
  canvas(stored: StoredResult, mask: Volume): Promise<Canvas>;
}

export function mapFile({ extension }: Space, entities: string): string {
  return `${entities}_statmap.${extension}`;
}

export function maskFile({ extension }: Space): string {
  return `desc-analysed_mask.${extension}`;
}

export async function maskHeader(path: string, context: PlanContext): Promise<ImageHeader> {
  const [header] = (await readHeaders([context.input(path)], context)).values();
  return header;
}
