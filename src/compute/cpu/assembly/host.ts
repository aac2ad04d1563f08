/** Fills memory from a scratch file. ../kernel-calls.ts supplies it. */
export declare function readScratch(file: i32, position: f64, address: usize, length: usize): void;

export function readBlock(file: i32, position: f64, address: usize, length: usize): void {
  readScratch(file, position, address, length);
}
