/** Writes rows of `length` in interleaved groups of `group`, as `multiplyTile` reads them. Returns the end. */
export function interleave(
  source: ArrayLike<number>,
  length: number,
  group: number,
  target: Float32Array,
  start: number,
  firstRow = 0,
): number {
  const rows = source.length / length;
  for (let row = 0; row < rows; row++) {
    const lane = (firstRow + row) % group;
    const first = start + (firstRow + row - lane) * length + lane;
    for (let at = 0; at < length; at++) target[first + group * at] = source[row * length + at];
  }
  return start + Math.ceil(rows / group) * group * length;
}
