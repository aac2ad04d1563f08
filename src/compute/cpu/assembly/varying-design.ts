// Fits four locations at a time by Gram-Schmidt, for designs that differ between locations.
// A "series" is one vector for each design row. Rows are sorted by variance group.
import { interpolateLadder } from './heights';
import { VECTOR, dot, scatter, setScaled, subtractScaled } from './lanes';

// Globals belong to one thread's instance. These hold the call's settings and the last results.
let seriesBytes: usize = 0;
let dependentShare: f32 = 0;
let rssFloor: f32 = 0;
let leastGroupDf: f32 = 0;
let rank = f32x4.splat(0);
let estimable = f32x4.splat(0);
let residualDf = f32x4.splat(0);

/** Writes each regressor at the tile's locations, with zeros where the observation is missing. */
function layOutDesign(
  design: usize,
  columns: i32,
  images: usize,
  imageCount: i32,
  present: usize,
  basis: usize,
): void {
  for (let column = 0; column < columns; column++, basis += seriesBytes) {
    for (let at: usize = 0; at < seriesBytes; at += VECTOR) {
      let value = v128.load32_splat(design);
      design += 4;
      for (let image = 0; image < imageCount; image++, design += 4) {
        const covariate = v128.load(images + image * seriesBytes + at);
        value = f32x4.add(value, f32x4.mul(v128.load32_splat(design), covariate));
      }
      v128.store(basis + at, f32x4.mul(value, v128.load(present + at)));
    }
  }
}

/**
 * Makes `count` series orthonormal, zeroing dependent ones, and sets `rank` and `estimable` (whether
 * the last `tested` all survive). The same steps, applied to `coordinates`, whiten them.
 */
function orthonormalise(basis: usize, count: i32, tested: i32, coordinates: usize): void {
  const one = f32x4.splat(1);
  rank = f32x4.splat(0);
  estimable = i32x4.splat(-1);
  for (let column = 0; column < count; column++) {
    const series = basis + column * seriesBytes;
    const coordinate = coordinates + column * VECTOR;
    const before = dot(series, series, seriesBytes);
    for (let earlier = 0; earlier < column; earlier++) {
      const overlap = dot(series, basis + earlier * seriesBytes, seriesBytes);
      subtractScaled(series, overlap, basis + earlier * seriesBytes, seriesBytes);
      if (coordinates) subtractScaled(coordinate, overlap, coordinates + earlier * VECTOR, VECTOR);
    }
    const after = column == 0 ? before : dot(series, series, seriesBytes);
    const survives = f32x4.gt(after, f32x4.mul(before, f32x4.splat(dependentShare)));
    const factor = v128.and(f32x4.div(one, f32x4.sqrt(after)), survives);
    setScaled(series, factor, series, seriesBytes);
    if (coordinates) setScaled(coordinate, factor, coordinate, VECTOR);
    rank = f32x4.add(rank, v128.and(one, survives));
    if (column >= count - tested) estimable = v128.and(estimable, survives);
  }
}

/** Each group's count of observations less their leverages. `bounds` are offsets into a series. */
function countGroupDfs(
  basis: usize,
  columns: i32,
  tested: i32,
  present: usize,
  bounds: usize,
  groups: i32,
  groupDfs: usize,
): void {
  const least = f32x4.splat(leastGroupDf);
  for (let group = 0; group < groups; group++) {
    const start = load<u32>(bounds + group * 4);
    const bytes = load<u32>(bounds + group * 4, 4) - start;
    let df = dot(present + start, present + start, bytes);
    let testedLeverage = f32x4.splat(0);
    for (let column = 0; column < columns; column++) {
      const series = basis + column * seriesBytes + start;
      const leverage = dot(series, series, bytes);
      df = f32x4.sub(df, leverage);
      if (column >= columns - tested) testedLeverage = f32x4.add(testedLeverage, leverage);
    }
    // A group with no variance of its own is harmless only if the test does not rest on it.
    const unused = f32x4.lt(testedLeverage, f32x4.mul(least, least));
    estimable = v128.and(estimable, v128.or(f32x4.gt(df, least), unused));
    v128.store(groupDfs + group * VECTOR, f32x4.pmax(df, least));
  }
}

/**
 * Whitens `effects` by their covariance under unequal variances, sets `residualDf`, and returns the
 * divisor that makes their squared length an F (Johansen 1980).
 */
function whitenByGroups(
  testedBasis: usize,
  tested: i32,
  residuals: usize,
  bounds: usize,
  groups: i32,
  groupDfs: usize,
  effects: usize,
  whitened: usize,
): v128 {
  for (let group = 0; group < groups; group++) {
    const start = load<u32>(bounds + group * 4);
    const bytes = load<u32>(bounds + group * 4, 4) - start;
    const rss = f32x4.pmax(dot(residuals + start, residuals + start, bytes), f32x4.splat(rssFloor));
    const deviation = f32x4.sqrt(f32x4.div(rss, v128.load(groupDfs + group * VECTOR)));
    for (let column = 0; column < tested; column++) {
      const at = column * seriesBytes + start;
      setScaled(whitened + at, deviation, testedBasis + at, bytes);
    }
  }
  orthonormalise(whitened, tested, tested, effects);

  let spread = f32x4.splat(0);
  for (let group = 0; group < groups; group++) {
    const start = whitened + load<u32>(bounds + group * 4);
    const bytes = whitened + load<u32>(bounds + group * 4, 4) - start;
    let trace = f32x4.splat(0);
    let squares = trace;
    for (let row = 0; row < tested; row++) {
      for (let column = 0; column <= row; column++) {
        const share = dot(start + row * seriesBytes, start + column * seriesBytes, bytes);
        const square = f32x4.mul(share, share);
        squares = f32x4.add(squares, row == column ? square : f32x4.add(square, square));
        if (row == column) trace = f32x4.add(trace, share);
      }
    }
    const sum = f32x4.add(squares, f32x4.mul(trace, trace));
    spread = f32x4.add(spread, f32x4.div(sum, v128.load(groupDfs + group * VECTOR)));
  }
  const count = <f32>tested;
  residualDf = f32x4.div(f32x4.splat((2 * count * (count + 2)) / 3), spread);
  return f32x4.add(f32x4.splat(count), f32x4.mul(spread, f32x4.splat((count - 1) / (count + 2))));
}

/**
 * A tile of `data` is a series each of residuals, presence (1 or 0) and images. `design` is
 * [regressor][row][fixed value, multipliers]; `shuffles` is [shuffle][row][observation, sign].
 */
export function varyingHeights(
  data: usize,
  locations: usize,
  tiles: i32,
  observations: i32,
  design: usize,
  columns: i32,
  imageCount: i32,
  tested: i32,
  isT: bool,
  sameBasis: bool,
  bounds: usize,
  groups: i32,
  shuffles: usize,
  shuffleCount: i32,
  ladder: usize,
  scratch: usize,
  maps: usize,
  mapBytes: usize,
  dependence: f32,
  floor: f32,
  leastDf: f32,
): void {
  seriesBytes = observations * VECTOR;
  dependentShare = dependence;
  rssFloor = floor;
  leastGroupDf = leastDf;
  const residuals = scratch;
  const present = residuals + seriesBytes;
  const basis = present + seriesBytes;
  const whitened = basis + columns * seriesBytes;
  const projections = whitened + tested * seriesBytes;
  const effects = projections + (columns - tested) * VECTOR;
  const groupDfs = projections + columns * VECTOR;
  const one = f32x4.splat(1);
  let designDf = one;
  let designFits = one;

  for (let tile = 0; tile < tiles; tile++, data += (2 + imageCount) * seriesBytes) {
    let entry = shuffles;
    for (let shuffle = 0; shuffle < shuffleCount; shuffle++) {
      for (let at: usize = 0; at < seriesBytes; at += VECTOR, entry += 8) {
        const source = data + load<u32>(entry) * VECTOR;
        const sign = f32x4.splat(<f32>load<i32>(entry, 4));
        v128.store(residuals + at, f32x4.mul(v128.load(source), sign));
        v128.store(present + at, v128.load(source + seriesBytes));
      }
      if (!sameBasis || tile + shuffle == 0) {
        layOutDesign(design, columns, data + 2 * seriesBytes, imageCount, present, basis);
        orthonormalise(basis, columns, tested, 0);
        if (groups) countGroupDfs(basis, columns, tested, present, bounds, groups, groupDfs);
        designDf = f32x4.sub(dot(present, present, seriesBytes), rank);
        designFits = v128.and(estimable, f32x4.ge(designDf, one));
      }
      for (let column = 0; column < columns; column++) {
        const projection = dot(residuals, basis + column * seriesBytes, seriesBytes);
        subtractScaled(residuals, projection, basis + column * seriesBytes, seriesBytes);
        v128.store(projections + column * VECTOR, projection);
      }

      let divisor: v128;
      let valid = designFits;
      if (groups) {
        const testedBasis = whitened - tested * seriesBytes;
        divisor = whitenByGroups(
          testedBasis,
          tested,
          residuals,
          bounds,
          groups,
          groupDfs,
          effects,
          whitened,
        );
        valid = v128.and(valid, estimable);
      } else {
        const rss = f32x4.pmax(dot(residuals, residuals, seriesBytes), f32x4.splat(rssFloor));
        divisor = f32x4.div(f32x4.mul(rss, f32x4.splat(<f32>tested)), designDf);
        residualDf = designDf;
      }
      let heights = f32x4.sqrt(f32x4.div(dot(effects, effects, tested * VECTOR), divisor));
      if (isT) heights = v128.or(heights, v128.and(v128.load(effects), f32x4.splat(-0.0)));
      heights = v128.and(heights, valid);
      if (ladder) {
        const dfs = f32x4.pmin(f32x4.pmax(one, residualDf), f32x4.splat(<f32>observations));
        heights = interpolateLadder(ladder, dfs, heights);
      }
      scatter(maps + shuffle * mapBytes, locations + tile * VECTOR, heights);
    }
  }
}
