// The entry point of every shader. Workgroups are spread over three axes, because each axis has a
// limit. A few invocations are therefore left over, and `run` must ignore them.
//
// In all the shaders, a loop over a triangle has constant bounds and a `break`. Compilers unroll
// only such loops, and an array stays in registers only if its loops are unrolled.

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(
  @builtin(workgroup_id) id: vec3u,
  @builtin(num_workgroups) sides: vec3u,
  @builtin(local_invocation_index) index: u32,
) {
  let workgroup = (id.z * sides.y + id.y) * sides.x + id.x;
  run(workgroup * WORKGROUP_SIZE + index);
}

/// Column j is `column` times `factors[j]`.
fn outer(column: vec4f, factors: vec4f) -> mat4x4f {
  return mat4x4f(column * factors.x, column * factors.y, column * factors.z, column * factors.w);
}

/// Where an entry lies in a lower triangle that is packed row by row.
fn packed(row: u32, column: u32) -> u32 {
  return row * (row + 1) / 2 + column;
}
