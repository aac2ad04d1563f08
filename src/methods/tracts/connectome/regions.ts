// The parcellation, and what is known of its regions.
import { domainOf } from '../../../analysis/inputs/arrays.js';
import type { PlanContext } from '../../../analysis/plan.js';
import { blame, InputError } from '../../../common/errors.js';
import { quote } from '../../../common/wording.js';
import { type Mesh, MeshGeometry } from '../../../domain/mesh.js';
import { SurfaceDomain } from '../../../domain/surface-domain.js';
import { VoxelDomain } from '../../../domain/voxel-domain.js';
import { shown } from '../../../io/files.js';
import { readImage, readSurface } from '../../../io/images.js';
import type { Image } from '../../../io/nifti/read.js';
import { pickFrom } from '../../../math/vectors.js';
import { findColumn, parseNumber, type Table, textColumn } from '../../../stats/design/table.js';
import type { LabelledDomain } from './model/parcellation.js';
import type { ConnectomeOptions } from './options.js';

export interface LabelArrays extends Partial<Pick<Image, 'shape' | 'affine'>> {
  /** One a voxel or vertex. Those up to 0 are no region. */
  labels: ArrayLike<number>;
  surface?: Mesh;
}

export interface Region {
  label: number;
  name: string;
  network?: string;
}

export function labelledDomain(
  { labels, surface, shape, affine }: LabelArrays,
  source: string,
): LabelledDomain {
  const all = Float64Array.from(labels, (label) => (label > 0 ? label : 0));
  const stray = all.find(
    (label) => Math.abs(label - Math.round(label)) > 1e-3 || label === Infinity,
  );
  if (stray !== undefined || !all.some(Boolean))
    throw new InputError(
      `${source} holds ${stray ?? 'no label above 0'}, so it is no parcellation. Give whole labels, resampled by nearest neighbour.`,
    );
  const geometry = surface && new MeshGeometry(surface, `The surface of ${source}`);
  if (geometry && geometry.size !== all.length)
    throw new InputError(
      `${source} has ${all.length} values, and its surface ${geometry.size} vertices. Give the mesh that it belongs to.`,
    );
  const domain = geometry
    ? SurfaceDomain.masked(geometry, all)
    : VoxelDomain.masked(domainOf({ shape, affine }, [all]).grid, all);
  return { source, domain, labels: pickFrom(all, domain.places).map(Math.round) };
}

export async function readLabels(
  { parcellation, surface }: ConnectomeOptions,
  context: PlanContext,
): Promise<LabelledDomain[]> {
  const paths = [parcellation].flat();
  const meshes = [surface ?? []].flat();
  if (surface !== undefined && meshes.length !== paths.length)
    throw new InputError(
      '"surface" and "parcellation" name different numbers of files. Give one mesh for each.',
      'surface',
    );
  const parts: LabelledDomain[] = [];
  for (const [at, path] of paths.entries()) {
    const mesh =
      meshes[at] === undefined
        ? undefined
        : await blame('surface', () => readSurface(context.input(meshes[at])));
    await blame('parcellation', async () => {
      const { data, shape, affine } = await readImage(context.input(path));
      const source = shown(context.resolve(path));
      if (
        !mesh &&
        (shape.slice(1, 3).every((length) => length === 1) ||
          shape.slice(3).some((length) => length > 1))
      )
        throw new InputError(
          `${source} is not one volume. If it holds labels on vertices, give their mesh as "surface".`,
        );
      parts.push(
        labelledDomain({ labels: data, shape: shape.slice(0, 3), affine, surface: mesh }, source),
      );
    });
  }
  return parts;
}

export function describeRegions(labels: readonly number[], table?: Table): Region[] {
  if (!table) return labels.map((label) => ({ label, name: String(label) }));
  const [names, networks] = ['name', 'network'].map((column) =>
    findColumn(table, column) === undefined ? [] : textColumn(table, column),
  );
  const rows = new Map<number, number>();
  // BIDS calls it index.
  textColumn(
    table,
    findColumn(table, 'index') !== undefined && findColumn(table, 'label') === undefined
      ? 'index'
      : 'label',
  ).forEach((cell = '', row) => {
    const label = parseNumber(cell);
    if (!Number.isInteger(label) || rows.has(label))
      throw new InputError(
        `${table.source}, line ${table.rows[row].line}: the label ${quote(cell)} ${rows.has(label) ? 'is there twice' : 'is not a whole number'}. Correct it.`,
      );
    rows.set(label, row);
  });
  const regions = labels.map((label) => ({
    label,
    name: names[rows.get(label)!] ?? String(label),
    network: networks[rows.get(label)!],
  }));
  const twin = regions.find(
    ({ name }, at) => regions.findIndex((other) => other.name === name) < at,
  );
  if (twin)
    throw new InputError(
      `${table.source} calls two regions ${quote(twin.name)}. Name them differently, such as by their side.`,
    );
  return regions;
}
