// GIFTI: XML that holds a mesh, or values on one.
import { readFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { deflateSync, gunzipSync, unzipSync } from 'node:zlib';
import { InputError } from '../../common/errors.js';
import { formatSize } from '../../common/memory.js';
import { quote } from '../../common/wording.js';
import { fileFault, fileSize, shown, writeWhole } from '../files.js';
import { DATA_TYPES, type DataType, type StoredArray } from '../nifti/data-types.js';
import { inNativeOrder } from '../nifti/read.js';
import type { ImageMeaning } from '../nifti/write.js';

export interface GiftiArray {
  /** Without NIFTI_INTENT_. */
  intent: string;
  /** Rows, and values in each row. */
  shape: [number, number];
  dataType: DataType;
  /** Row after row. */
  values(): Promise<StoredArray>;
}

export interface Gifti {
  arrays: GiftiArray[];
  structure?: string;
}

type Element = Record<string, string | undefined> & {
  MetaData?: { MD?: { Name?: string; Value?: string }[] };
};

const LARGEST_FILE = 2 ** 29 - 32;
const MOST_VALUES = 2 ** 27;
const STRUCTURE = 'AnatomicalStructurePrimary';

function refuse(path: string, problem: string): never {
  throw new InputError(`${shown(path)} ${problem}. Copy or make it again.`);
}

async function storedBytes(path: string, element: Element, length: number): Promise<Buffer> {
  if (element.Encoding === 'ExternalFileBinary') {
    const file = join(dirname(path), basename(element.ExternalFileName ?? ''));
    const start = Number(element.ExternalFileOffset) || 0;
    await fileSize(file);
    return (await readFile(file)).subarray(start, start + length);
  }
  const packed = Buffer.from(element.Data ?? '', 'base64');
  try {
    return element.Encoding === 'GZipBase64Binary'
      ? unzipSync(packed, { maxOutputLength: length })
      : packed;
  } catch {
    return refuse(path, 'has data that cannot be unpacked');
  }
}

function readArray(path: string, element: Element): GiftiArray {
  const sides = Array.from(
    { length: Math.min(Number(element.Dimensionality) || 0, 6) },
    (_, axis) => Number(element[`Dim${axis}`]),
  );
  const count = sides.reduce((product, side) => product * side, 1);
  if (
    sides.length === 0 ||
    !sides.every((side) => Number.isInteger(side) && side > 0) ||
    count > MOST_VALUES
  )
    refuse(path, `has an array of the impossible size ${sides.join('×')}`);
  const dataType =
    DATA_TYPES.find(({ name }) => `NIFTI_TYPE_${name.toUpperCase()}` === element.DataType) ??
    refuse(path, `has the unknown data type ${quote(element.DataType ?? '')}`);
  const shape: [number, number] = [sides[0], count / sides[0]];
  const decode = async (): Promise<StoredArray | undefined> => {
    if (element.Encoding === 'ASCII')
      return Float64Array.from(element.Data?.match(/\S+/g) ?? [], Number);
    const length = count * dataType.View.BYTES_PER_ELEMENT;
    const bytes = await storedBytes(path, element, length);
    return bytes.length === length
      ? inNativeOrder(Buffer.from(new Uint8Array(bytes).buffer), {
          dataType,
          littleEndian: element.Endian !== 'BigEndian',
        })
      : undefined;
  };
  const values = async (): Promise<StoredArray> => {
    const stored = await decode();
    if (stored?.length !== count)
      return refuse(path, `does not hold the ${count} values that it promises`);
    if (element.ArrayIndexingOrder !== 'ColumnMajorOrder') return stored;
    return stored.map((_, at) => stored[(at % shape[1]) * shape[0] + Math.floor(at / shape[1])]);
  };
  return {
    intent: element.Intent?.replace('NIFTI_INTENT_', '') ?? 'NONE',
    shape,
    dataType,
    values,
  };
}

export async function readGifti(path: string): Promise<Gifti> {
  const size = await fileSize(path);
  if (size > LARGEST_FILE)
    throw new InputError(
      `${shown(path)} holds ${formatSize(size)}, and the limit for GIFTI is 512 MB. Split it.`,
    );
  const bytes = await readFile(path).catch((error: unknown) => {
    throw fileFault('read', path, error);
  });
  const { XMLParser } = await import('fast-xml-parser');
  // The data are left as text: the parser would copy them a character at a time.
  const options = {
    ignoreAttributes: false,
    attributeNamePrefix: '',
    parseTagValue: false,
    processEntities: false,
    stopNodes: ['*.Data'],
  };
  let root: (Element & { DataArray?: Element[] }) | undefined;
  try {
    const text = (
      bytes[0] === 0x1f ? gunzipSync(bytes, { maxOutputLength: LARGEST_FILE }) : bytes
    ).toString();
    const parser = new XMLParser({
      ...options,
      isArray: (name) => name === 'DataArray' || name === 'MD',
    });
    if (text.includes('</GIFTI>')) root = (parser.parse(text) as { GIFTI?: typeof root }).GIFTI;
  } catch {
    // It is refused below.
  }
  if (!root?.DataArray) return refuse(path, 'is not a whole GIFTI file');
  const notes = [root, ...root.DataArray].flatMap((element) => element.MetaData?.MD ?? []);
  const structure = notes.find(({ Name }) => Name === STRUCTURE)?.Value;
  return {
    arrays: root.DataArray.map((element) => readArray(path, element)),
    structure: typeof structure === 'string' && /^\w+$/.test(structure) ? structure : undefined,
  };
}

const INTENTS: Record<string, string> = {
  t: 'TTEST',
  F: 'FTEST',
  z: 'ZSCORE',
  p: 'PVAL',
  logp: 'LOG10PVAL',
  estimate: 'ESTIMATE',
};

function metaData(entries: Record<string, string | number | undefined>): string {
  const escape = (text: string): string =>
    text.replace(/[<&>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  const given = Object.entries(entries).filter(([, value]) => value !== undefined);
  return `<MetaData>${given.map(([name, value]) => `<MD><Name>${name}</Name><Value>${escape(String(value))}</Value></MD>`).join('')}</MetaData>`;
}

export interface GiftiContent {
  intent: string;
  values: Float32Array | Int32Array;
  width?: number;
  notes?: Parameters<typeof metaData>[0];
}

export function writeGifti(
  path: string,
  arrays: readonly GiftiContent[],
  structure?: string,
): Promise<void> {
  const elements = arrays.map(({ intent, values, width = 1, notes = {} }) => {
    const sides =
      width > 1
        ? `Dimensionality="2" Dim0="${values.length / width}" Dim1="${width}"`
        : `Dimensionality="1" Dim0="${values.length}"`;
    const type = values instanceof Int32Array ? 'INT32' : 'FLOAT32';
    return `<DataArray Intent="NIFTI_INTENT_${intent}" DataType="NIFTI_TYPE_${type}" ArrayIndexingOrder="RowMajorOrder" ${sides} Encoding="GZipBase64Binary" Endian="LittleEndian" ExternalFileName="" ExternalFileOffset="0">${metaData(notes)}<Data>${deflateSync(values, { level: 1 }).toString('base64')}</Data></DataArray>`;
  });
  const lines = [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<GIFTI Version="1.0" NumberOfDataArrays="${arrays.length}">`,
    metaData({ [STRUCTURE]: structure }),
    ...elements,
    '</GIFTI>',
    '',
  ];
  return writeWhole(path, lines.join('\n'));
}

/** GIFTI has no float64. A p is rounded down, so that one of exactly 0.05 still passes, but not to 0. */
export function writeVertexMap(
  path: string,
  map: Float64Array,
  { intent = 'none', parameters = [], description }: ImageMeaning,
  structure?: string,
): Promise<void> {
  const values = Float32Array.from(map);
  const bits = new Int32Array(values.buffer);
  for (let at = 0; intent === 'p' && at < map.length; at++) {
    if (values[at] > map[at]) bits[at]--;
    values[at] = Math.max(values[at], 2 ** -126);
  }
  const notes = { Name: description, intent_p1: parameters[0], intent_p2: parameters[1] };
  return writeGifti(path, [{ intent: INTENTS[intent] ?? 'NONE', values, notes }], structure);
}
