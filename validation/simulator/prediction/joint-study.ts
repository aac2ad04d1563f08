// Wang, Ibrahim and Zhu's designs, on a line of nine orthonormal eigenimages.
import type { Rows } from '../../../src/math/matrices.js';
import type { Random } from '../../../src/math/probability/random.js';
import { dot, range } from '../../../src/math/vectors.js';
import { normals } from './predictors.js';

const map = (valueAt: (rank: number) => number): Float64Array =>
  Float64Array.from(range(9), (at) => valueAt(at + 1));

export const JOINT_DESIGNS = {
  a: {
    score: map((k) => (k <= 5 ? k ** -1.5 : 0)),
    hazard: map((k) => (k <= 5 ? k ** -1.5 : 0)),
    longest: 0.116,
  },
  b: {
    score: map((k) => (k >= 5 ? (k - 4) ** -0.5 : 0)),
    hazard: map((k) => (k <= 5 ? k ** -0.5 : 0)),
    longest: 0.132,
  },
};

type Columns = Record<string, number[]>;

export function jointStudy(
  { score, hazard, longest }: typeof JOINT_DESIGNS.a,
  n: number,
  random: Random,
): { images: Rows; covariates: Columns; visits: Columns } {
  const covariates: Columns = { id: range(n), z: [], end: [], event: [] };
  const visits: Columns = { id: [], time: [], y: [] };
  const images = range(n).map((id) => {
    const scores = normals(9, random);
    const image = scores.map((value, at) => value * (at + 1) ** -0.25);
    const z = (Math.abs(scores[1]) / 3) * random.normal();
    const level = 0.7 + 2 * z + dot(image, score) + random.normal();
    const time =
      Math.log1p(
        -2 * Math.log(random.uniform()) * Math.exp(-2 * level - dot(image, hazard) - 2 * z),
      ) / 2;
    const censored = longest * random.uniform();
    const end = Math.min(time, censored);
    Object.entries({ z, end, event: Number(time <= censored) }).forEach(([name, value]) =>
      covariates[name].push(value),
    );
    for (const at of range(3).map(() => end * random.uniform()))
      Object.entries({ id, time: at, y: level + at + 0.4 * random.normal() }).forEach(
        ([name, value]) => visits[name].push(value),
      );
    return image;
  });
  return { images, covariates, visits };
}

export const RESCAN = { score: [1, -0.5, 0], hazard: [0, 0.5, 0.5], association: 0.8 };

/** Our own design: a scan and a score every year until follow-up ends, and an image that drifts. */
export function rescannedStudy(n: number, random: Random): ReturnType<typeof jointStudy> {
  const covariates: Columns = { id: [], year: [], end: [], event: [] };
  const visits: Columns = { id: [], time: [], y: [] };
  const [score, hazard] = [RESCAN.score, RESCAN.hazard].map((own) => Float64Array.from(own));
  const images = range(n).flatMap((id) => {
    const scans = [normals(3, random)];
    const level = random.normal();
    const censored = 1 + 3 * random.uniform();
    let end = 0;
    let left = -Math.log(random.uniform());
    for (;;) {
      const own = level + dot(scans[end], score);
      visits.id.push(id);
      visits.time.push(end);
      visits.y.push(own + 0.5 * random.normal());
      const rate = 0.2 * Math.exp(RESCAN.association * own + dot(scans[0], hazard));
      if (left < rate || end + 1 >= censored) {
        end += left / rate;
        break;
      }
      left -= rate;
      scans.push(scans[end++].map((value) => value + 0.7 * random.normal()));
    }
    for (const year of scans.keys())
      Object.entries({
        id,
        year,
        end: Math.min(end, censored),
        event: Number(end <= censored),
      }).forEach(([name, value]) => covariates[name].push(value));
    return scans;
  });
  return { images, covariates, visits };
}
