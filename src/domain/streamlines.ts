/** Streamlines, stored flat. */
export interface Streamlines {
  /** x, y and z of each point in turn, in millimetres: x to the right, y forwards, z upwards. */
  points: Float32Array | Float64Array;
  /** The first point of each streamline, and then the number of points in all. */
  offsets: Uint32Array;
}

export function streamlineCount({ offsets }: Streamlines): number {
  return offsets.length - 1;
}

export function pointsOf({ points, offsets }: Streamlines, index: number): Streamlines['points'] {
  return points.subarray(3 * offsets[index], 3 * offsets[index + 1]);
}

/** Streamlines from one run of x, y, z for each. */
export function packStreamlines(lines: readonly ArrayLike<number>[]): Streamlines {
  const offsets = new Uint32Array(lines.length + 1);
  lines.forEach(({ length }, index) => (offsets[index + 1] = offsets[index] + length / 3));
  const Points = lines[0] instanceof Float32Array ? Float32Array : Float64Array;
  const points = new Points(3 * offsets[lines.length]);
  lines.forEach((line, index) => points.set(line, 3 * offsets[index]));
  return { points, offsets };
}

export function pickStreamlines(all: Streamlines, indices: ArrayLike<number>): Streamlines {
  return packStreamlines(Array.from(indices, (index) => pointsOf(all, index)));
}

export function joinStreamlines(batches: readonly Streamlines[]): Streamlines {
  if (batches.length === 1) return batches[0];
  const { points, offsets: firstPoints } = packStreamlines(batches.map((batch) => batch.points));
  const offsets = new Uint32Array(batches.reduce((sum, batch) => sum + streamlineCount(batch), 1));
  let next = 1;
  batches.forEach((batch, index) => {
    for (const end of batch.offsets.subarray(1)) offsets[next++] = firstPoints[index] + end;
  });
  return { points, offsets };
}

/** Fills `distances` with each point's distance along the line, and returns the last. */
export function measureArc(line: ArrayLike<number>, distances: Float64Array): number {
  let length = (distances[0] = 0);
  for (let at = 3, point = 1; at < line.length; at += 3, point++) {
    const x = line[at] - line[at - 3];
    const y = line[at + 1] - line[at - 2];
    const z = line[at + 2] - line[at - 1];
    distances[point] = length += Math.sqrt(x * x + y * y + z * z);
  }
  return length;
}

/** Calls `take` with each streamline and the distances along it, which last until the next call. */
export function forEachArc(
  streamlines: Streamlines,
  take: (line: Streamlines['points'], length: number, distances: Float64Array) => void,
): void {
  let distances = new Float64Array(1024);
  for (let index = 0; index < streamlineCount(streamlines); index++) {
    const line = pointsOf(streamlines, index);
    if (line.length > 3 * distances.length) distances = new Float64Array(line.length);
    take(line, measureArc(line, distances), distances);
  }
}
