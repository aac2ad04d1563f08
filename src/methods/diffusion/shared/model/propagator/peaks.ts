// The maxima of a function on the sphere that is given by its even harmonics.
import type { Routine } from '../../../../../compute/routine.js';
import { harmonicCount, harmonics } from '../../../../../math/harmonics.js';
import { innerProducts, zeros } from '../../../../../math/matrices.js';
import { dot, indicesWhere, range, scale } from '../../../../../math/vectors.js';

export interface PeakSettings {
  peaks: number;
  /** As a share of the highest, measured from the function's least value if that is positive. */
  peakThreshold: number;
  /** In degrees. */
  peakSeparation: number;
}

interface PeakSearch extends PeakSettings {
  order: number;
  /** [harmonic][voxel]. */
  profile: Float32Array[];
}

/** A spiral over half the sphere, about 8° apart. */
const SPOKES = range(300).map((at) => {
  const height = (at + 0.5) / 300;
  const angle = at * Math.PI * (3 - Math.sqrt(5));
  const width = Math.sqrt(1 - height ** 2);
  return Float64Array.of(width * Math.cos(angle), width * Math.sin(angle), height);
});
const NEAR = Math.cos((14 * Math.PI) / 180);
const STEP = 1e-3;
const LONGEST_MOVE = 0.1;

/** Gives a function that climbs from a direction, in place, by Newton's method. It returns the height. */
function climber(order: number): (coefficients: Float64Array, direction: Float64Array) => number {
  const at = harmonics(order);
  const values = new Float64Array(harmonicCount(order));
  const [east, north, point] = zeros(3, 3);
  return (coefficients, direction) => {
    const heightAt = (across: number, up: number): number => {
      for (let axis = 0; axis < 3; axis++)
        point[axis] = direction[axis] + across * east[axis] + up * north[axis];
      scale(point, 1 / Math.sqrt(dot(point, point)));
      return dot(at(point, values), coefficients);
    };
    let height = heightAt(0, 0);
    for (let step = 0; step < 10; step++) {
      const [x, y, z] = direction;
      east.set(Math.abs(z) < 0.9 ? [-y, x, 0] : [0, -z, y]);
      scale(east, 1 / Math.sqrt(dot(east, east)));
      north.set([y * east[2] - z * east[1], z * east[0] - x * east[2], x * east[1] - y * east[0]]);
      const right = heightAt(STEP, 0);
      const left = heightAt(-STEP, 0);
      const above = heightAt(0, STEP);
      const below = heightAt(0, -STEP);
      const a = 2 * height - right - left;
      const b = right + above - height - heightAt(STEP, STEP);
      const c = 2 * height - above - below;
      const rise = (right - left) / 2;
      const lift = (above - below) / 2;
      const determinant = a * c - b * b;
      if (!(a > 0 && determinant > 0)) break;
      const across = (STEP * (c * rise - b * lift)) / determinant;
      const up = (STEP * (a * lift - b * rise)) / determinant;
      const length = Math.sqrt(across ** 2 + up ** 2);
      const share = Math.min(1, LONGEST_MOVE / length);
      const next = heightAt(share * across, share * up);
      if (!(next > height)) break;
      height = next;
      direction.set(point);
      if (length < 2e-3) break;
    }
    return height;
  };
}

/** Gives [voxel][peak][axis]: unit vectors times their heights, highest first, and zeros for the rest. */
export const peakSearch: Routine<PeakSearch, Float32Array> = {
  home: ['methods/diffusion/shared/model/propagator/peaks.js', 'peakSearch'],
  prepare({ order, profile, peaks, peakThreshold, peakSeparation }) {
    const at = harmonics(order);
    const climb = climber(order);
    const apart = Math.cos((peakSeparation * Math.PI) / 180);
    const table = SPOKES.map((spoke) => at(spoke, new Float64Array(profile.length)));
    const near = SPOKES.map((spoke, index) =>
      indicesWhere(
        SPOKES.length,
        (other) => other !== index && Math.abs(dot(spoke, SPOKES[other])) > NEAR,
      ),
    );
    return (start, count) => {
      const found = new Float32Array(3 * peaks * count);
      const voxels = zeros(count, profile.length);
      profile.forEach((image, harmonic) =>
        voxels.forEach((coefficients, voxel) => (coefficients[harmonic] = image[start + voxel])),
      );
      innerProducts(voxels, table).forEach((heights, voxel) => {
        let least = Infinity;
        let most = 0;
        for (const height of heights)
          [least, most] = [Math.min(least, height), Math.max(most, height)];
        if (most - least <= 1e-6 * most) return;
        const floor = Math.max(least, 0);
        const tops: { direction: Float64Array; height: number }[] = [];
        for (let spoke = 0; spoke < heights.length; spoke++) {
          if (
            heights[spoke] - floor <= 0.8 * peakThreshold * (most - floor) ||
            near[spoke].some((other) => heights[other] > heights[spoke])
          )
            continue;
          const direction = SPOKES[spoke].slice();
          tops.push({ direction, height: climb(voxels[voxel], direction) });
        }
        const kept: Float64Array[] = [];
        for (const { direction, height } of tops.sort(
          (first, second) => second.height - first.height,
        )) {
          if (kept.length === peaks || height - floor < peakThreshold * (tops[0].height - floor))
            break;
          if (kept.some((other) => Math.abs(dot(other, direction)) > apart)) continue;
          found.set(
            direction.map((part) => part * height),
            3 * (voxel * peaks + kept.length),
          );
          kept.push(direction);
        }
      });
      return found;
    };
  },
};
