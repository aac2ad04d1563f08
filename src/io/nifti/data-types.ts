export type StoredArray =
  | Int8Array
  | Uint8Array
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array;

export interface DataType {
  code: number;
  name: string;
  View: {
    new (
      buffer: ArrayBuffer,
      offset: number,
      length: number,
    ): StoredArray | BigInt64Array | BigUint64Array;
    BYTES_PER_ELEMENT: number;
  };
  fitsFloat32: boolean;
}

export const DATA_TYPES: readonly DataType[] = [
  { code: 2, name: 'uint8', View: Uint8Array, fitsFloat32: true },
  { code: 4, name: 'int16', View: Int16Array, fitsFloat32: true },
  { code: 8, name: 'int32', View: Int32Array, fitsFloat32: false },
  { code: 16, name: 'float32', View: Float32Array, fitsFloat32: true },
  { code: 64, name: 'float64', View: Float64Array, fitsFloat32: false },
  { code: 256, name: 'int8', View: Int8Array, fitsFloat32: true },
  { code: 512, name: 'uint16', View: Uint16Array, fitsFloat32: true },
  { code: 768, name: 'uint32', View: Uint32Array, fitsFloat32: false },
  { code: 1024, name: 'int64', View: BigInt64Array, fitsFloat32: false },
  { code: 1280, name: 'uint64', View: BigUint64Array, fitsFloat32: false },
];

export const UNREADABLE_TYPES: Record<number, string> = {
  1: 'single bits',
  32: 'complex numbers',
  128: 'RGB colours',
  1536: '128-bit numbers, whose layout depends on the machine that wrote them',
  1792: 'complex numbers',
  2048: 'complex numbers',
  2304: 'RGBA colours',
};
