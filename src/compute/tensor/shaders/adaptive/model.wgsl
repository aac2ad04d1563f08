// A block's data, and the rows of its state. The constants come from ../../adaptive/shader-steps.ts.
// Whatever depends on the resample is a vec4f, with one resample in each lane.

const PARAMETERS = COLUMNS * RESPONSES;
/// The lower triangle of the compared parameters' covariance.
const FACTOR_LENGTH = COMPARED * (COMPARED + 1) / 2;

// A row of `start`: the precision, the information times the estimates, and the estimates about
// which the flipped residuals lie.
const MOMENTS_AT = 1;
const ORIGINS_AT = 1 + PARAMETERS;
const START_LENGTH = 1 + 2 * PARAMETERS;

// A row of estimates ends with 1 where the location has not stopped.
const GOES_ON_AT = PARAMETERS;
const ESTIMATES_LENGTH = PARAMETERS + 1;

// A row of `judged`: the covariance's factor; if locations can stop, the compared estimates and that
// factor at the scale of reference; and the statistic.
const REFERENCE_AT = FACTOR_LENGTH;
const REFERENCE_FACTOR_AT = REFERENCE_AT + COMPARED;
const STATISTIC_AT = select(FACTOR_LENGTH, REFERENCE_FACTOR_AT + FACTOR_LENGTH, STOPS);
const JUDGED_LENGTH = STATISTIC_AT + 1;

const DESIGN_LENGTH = 5 + COLUMNS;

alias Parameters = array<vec4f, PARAMETERS>;

/// [member]: a row of ../../adaptive/layout.ts.
@group(0) @binding(0) var<storage> data: array<vec4f>;
/// [row]: four multipliers, 1 if it is its subject's last, and the basis. Then the shared distances.
@group(0) @binding(1) var<storage> design: array<f32>;

fn dataAt(member: u32, place: u32) -> f32 {
  return data[member * (ROW_LENGTH / 4) + place / 4][place % 4];
}

/// Rows 4 × `quad` and the next three.
fn seriesAt(member: u32, series: u32, quad: u32) -> vec4f {
  return data[member * (ROW_LENGTH / 4) + SERIES_AT / 4 + series * (SERIES_LENGTH / 4) + quad];
}

/// A location's information is one block of side SIDE, repeated down the diagonal.
fn informationAt(member: u32, row: u32, column: u32) -> f32 {
  if (SIDE == 1 && !HAS_SLOPES) { return 1; }
  return dataAt(member, INFORMATION_AT + row * SIDE + column);
}

fn multipliersAt(row: u32) -> vec4f {
  let at = row * DESIGN_LENGTH;
  return vec4f(design[at], design[at + 1], design[at + 2], design[at + 3]);
}

fn endsSubject(row: u32) -> bool {
  return design[row * DESIGN_LENGTH + 4] != 0;
}

fn basisAt(row: u32, column: u32) -> f32 {
  return design[row * DESIGN_LENGTH + 5 + column];
}

fn distanceAt(location: u32, slot: u32) -> f32 {
  if (DISTANCES_AT == 0) { return design[ROWS * DESIGN_LENGTH + slot]; }
  return dataAt(location, DISTANCES_AT + slot);
}
