// A batch of matrix products of any size. An invocation computes a tile of 4 × 4 entries.

struct Call {
  invocations: u32,
  rows: u32,
  inner: u32,
  columns: u32,
  // One of these may be 1, and that matrix then serves the whole batch.
  leftMatrices: u32,
  rightMatrices: u32,
}

@group(0) @binding(0) var<storage> left: array<f32>;
@group(0) @binding(1) var<storage> right: array<f32>;
@group(0) @binding(2) var<storage, read_write> products: array<f32>;
@group(1) @binding(0) var<uniform> call: Call;

fn run(invocation: u32) {
  if (invocation >= call.invocations) { return; }
  let tilesAcross = (call.columns + 3) / 4;
  let tilesDown = (call.rows + 3) / 4;
  let matrix = invocation / tilesAcross / tilesDown;
  // Past an edge, the last row or column is just found again.
  let rows = min(4 * (invocation / tilesAcross % tilesDown) + vec4u(0, 1, 2, 3), vec4u(call.rows - 1));
  let columns = min(4 * (invocation % tilesAcross) + vec4u(0, 1, 2, 3), vec4u(call.columns - 1));

  var leftAt = matrix % call.leftMatrices * call.rows * call.inner
    + rows * select(call.inner, 1, TRANSPOSES_LEFT);
  var rightAt = matrix % call.rightMatrices * call.inner * call.columns
    + columns * select(1, call.inner, TRANSPOSES_RIGHT);
  var sums = mat4x4f();
  for (var term = 0u; term < call.inner; term++) {
    sums += outer(
      vec4f(left[leftAt.x], left[leftAt.y], left[leftAt.z], left[leftAt.w]),
      vec4f(right[rightAt.x], right[rightAt.y], right[rightAt.z], right[rightAt.w]),
    );
    leftAt += select(1, call.rows, TRANSPOSES_LEFT);
    rightAt += select(call.columns, 1, TRANSPOSES_RIGHT);
  }
  for (var row = 0u; row < 4; row++) {
    for (var column = 0u; column < 4; column++) {
      products[(matrix * call.rows + rows[row]) * call.columns + columns[column]] = sums[column][row];
    }
  }
}
