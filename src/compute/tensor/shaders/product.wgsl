// A batch of matrix products of any size. An invocation computes four rows of one column.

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
  let rowGroups = (call.rows + 3) / 4;
  let column = invocation % call.columns;
  let firstRow = 4 * (invocation / call.columns % rowGroups);
  let matrix = invocation / call.columns / rowGroups;
  let rows = min(firstRow + vec4u(0, 1, 2, 3), vec4u(call.rows - 1));

  var leftAt = matrix % call.leftMatrices * call.rows * call.inner
    + rows * select(call.inner, 1, TRANSPOSES_LEFT);
  var rightAt = matrix % call.rightMatrices * call.inner * call.columns
    + column * select(1, call.inner, TRANSPOSES_RIGHT);
  var sums = vec4f();
  for (var term = 0u; term < call.inner; term++) {
    sums += vec4f(left[leftAt.x], left[leftAt.y], left[leftAt.z], left[leftAt.w]) * right[rightAt];
    leftAt += select(1, call.rows, TRANSPOSES_LEFT);
    rightAt += select(call.columns, 1, TRANSPOSES_RIGHT);
  }
  for (var row = 0u; row < min(4, call.rows - firstRow); row++) {
    products[(matrix * call.rows + firstRow + row) * call.columns + column] = sums[row];
  }
}
