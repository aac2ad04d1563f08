// Reads a stage's images and prepares them: in memory, or through a scratch file.
import { collectGarbage } from '../../common/memory.js';
import { hasGaps } from '../../domain/any-rows.js';
import type { Domain } from '../../domain/domain.js';
import { markMissing, type Row, Tally } from '../../domain/field.js';
import { StoredRows } from '../../domain/stored-rows.js';
import type { CheckedImages } from '../inputs/image-field.js';
import type { ImageSource } from '../inputs/image-sources.js';
import { prepareField, requireVarying, warnOfZeros } from '../inputs/prepare-field.js';
import type { FieldOptions } from '../options/observations.js';
import type { RunContext } from '../plan.js';
import { type MemoryPlan, type PlanFor, readingBytes, ROW_BLOCK_BYTES } from './memory-plan.js';
import type { FieldData } from './method.js';
import { takeLogarithms } from './responses.js';

export interface FieldReading extends FieldOptions {
  images: CheckedImages;
  /** The response's, and then those of the image covariates or further responses. */
  sets: [name: string, sources: ImageSource[]][];
  takesLogarithms: boolean;
  hasMask: boolean;
  memoryLimit: number;
}

/** Node's pool has four threads to inflate on. */
const FILES_AT_ONCE = [4, 2];

/** Passes on each image of the first `count` sets. A tensor's six come together, so that they can be transformed. */
async function forEachRow(
  { images, sets, takesLogarithms, memoryLimit }: FieldReading,
  domain: Domain,
  { task, count }: { task: string; count: number },
  { progress }: RunContext,
  take: (row: Row, set: number, observation: number) => void,
): Promise<void> {
  const sources = sets
    .slice(0, takesLogarithms ? sets.length : count)
    .flatMap(([, sources]) => sources);
  const { length } = sets[0][1];
  const files = FILES_AT_ONCE.find((files) => 2 * readingBytes(images, files) <= memoryLimit) ?? 1;
  const waiting = new Map<number, Row[][]>();
  let done = 0;
  progress(task, done, sources.length);
  await images.read(sources, domain, files, (row, index) => {
    const set = Math.floor(index / length);
    const observation = index % length;
    if (takesLogarithms) {
      const parts = waiting.get(observation) ?? waiting.set(observation, []).get(observation)!;
      parts[set] = [row];
      if (parts.filter(Boolean).length === sets.length) {
        takeLogarithms(parts);
        parts.slice(0, count).forEach(([row], part) => take(row, part, observation));
        waiting.delete(observation);
      }
    } else take(row, set, observation);
    progress(task, ++done, sources.length);
  });
}

async function readIntoMemory(
  source: FieldReading,
  domain: Domain,
  context: RunContext,
): Promise<FieldData> {
  const { sets } = source;
  const [rows, ...others] = sets.map((): Row[] => []);
  await forEachRow(
    source,
    domain,
    { task: 'Reading images', count: sets.length },
    context,
    (row, set, observation) => {
      (set === 0 ? rows : others[set - 1])[observation] = row;
    },
  );
  const field = { domain, rows };
  prepareField(field, others, source, context);
  return { field, others: new Map(others.map((setRows, at) => [sets[at + 1][0], setRows])) };
}

/** Without a mask, a first pass finds one: most of a grid is air, which need not be stored. */
async function findVarying(source: FieldReading, context: RunContext): Promise<Domain> {
  const { domain } = source.images;
  const tally = new Tally(domain.size);
  await forEachRow(source, domain, { task: 'Finding what varies', count: 1 }, context, (row) => {
    markMissing(row, source.zeros === 'missing');
    tally.add(row);
  });
  return domain.subset(requireVarying(tally));
}

/** Gives what `readIntoMemory` does. */
async function readIntoScratch(
  source: FieldReading,
  domain: Domain,
  context: RunContext,
): Promise<FieldData> {
  const { images, sets, zeros, smooth } = source;
  collectGarbage();
  const stores = sets.map(
    ([, sources]) =>
      new StoredRows(
        context.scratchFile(),
        sources.length,
        domain.size,
        images.rowType(sources),
        ROW_BLOCK_BYTES / sets.length,
      ),
  );
  const raw = new Tally(domain.size);
  const smoothRow = smooth > 0 ? domain.smoother(smooth) : undefined;
  const smoothed = smoothRow ? new Tally(domain.size) : raw;
  await forEachRow(
    source,
    domain,
    { task: 'Reading images', count: sets.length },
    context,
    (row, set, observation) => {
      markMissing(row, set === 0 && zeros === 'missing');
      if (set === 0) raw.add(row);
      if (set === 0 && smoothRow) {
        smoothRow(row);
        smoothed.add(row);
      }
      stores[set].put(observation, row);
    },
  );
  const varying = requireVarying(smoothed);
  if (zeros === undefined) warnOfZeros(raw, smoothRow ? undefined : varying, context.warn);
  for (const store of stores) store.keep(varying);
  return {
    field: { domain: domain.subset(varying), rows: stores[0] },
    others: new Map(stores.slice(1).map((store, at) => [sets[at + 1][0], store])),
  };
}

/** @param early From `planBeforeReading`. The plan that comes back allows for what was found. */
export async function readField(
  source: FieldReading,
  early: MemoryPlan,
  planFor: PlanFor,
  context: RunContext,
): Promise<FieldData & { memory: MemoryPlan }> {
  const domain =
    early.storesRows && !source.hasMask ? await findVarying(source, context) : source.images.domain;
  const memory = domain === source.images.domain ? early : planFor(domain, false);
  if (!memory.storesRows) return { ...(await readIntoMemory(source, domain, context)), memory };
  const { field, others } = await readIntoScratch(source, domain, context);
  return {
    field,
    others,
    memory: planFor(field.domain, [field.rows, ...others.values()].some(hasGaps)),
  };
}
