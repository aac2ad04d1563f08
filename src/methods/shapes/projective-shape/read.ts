// From specimens, or pairs of photographs of them, to axes.
import { requireCorrespondence, requirePlanar } from '../../../analysis/specimens/landmarks.js';
import type { Specimens } from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import { InputError, type Warn } from '../../../common/errors.js';
import { counted, listSome, quote } from '../../../common/wording.js';
import { type PointSet, pointsIn } from '../../../io/points/point-set.js';
import { flatten, type Rows } from '../../../math/matrices.js';
import { labelDistinct, positionsByLabel } from '../../../math/vectors.js';
import { homogeneous, projectiveAxes, reconstruct } from './model/coordinates.js';
import { projectiveShapeOptions } from './options.js';

const LEAST = 1e-8;
const LITTLE = 1e-3;

function viewsOf(set: PointSet): PointSet[] {
  const views = positionsByLabel(labelDistinct([...set.extras[0]]));
  if (views.length !== 2)
    throw new InputError(
      `${set.place}: ${quote(set.id)} has ${counted(views.length, 'view')}. Give each specimen two.`,
      'view',
    );
  const points = pointsIn(set);
  return views.map((viewPoints) => ({
    ...set,
    values: flatten(viewPoints.map((at) => points[at])),
    labels: set.labels && viewPoints.map((at) => set.labels![at]),
  }));
}

/** [specimen][landmark outside the frame], with the template's apart. */
export function readAxes(
  { sample, sets, reference }: Specimens,
  options: Parsed<typeof projectiveShapeOptions>,
  warn: Warn,
): { axes: Rows[]; labels: string[]; template?: Rows } {
  const views = sample.pick(sets).map((set) => (options.view ? viewsOf(set) : [set]));
  const labels = requireCorrespondence(views.flat());
  const size = options.view ? 3 : views[0][0].axes;
  if (options.view) requirePlanar(views[0][0], '"view"', 'Leave it out.');
  const frame = options.frameLandmarks.map((label) => labels.indexOf(String(label)));
  if (new Set(frame).size !== size + 2 || frame.length !== size + 2 || frame.includes(-1))
    throw new InputError(
      `The frame must be ${size + 2} different labels among ${listSome(labels)}. Correct it.`,
      'frameLandmarks',
    );
  const fewest = options.view ? 8 : size + 3;
  if (labels.length < fewest)
    throw new InputError(
      `${views[0][0].place}: there are ${counted(labels.length, 'landmark')}, and ${fewest} are needed. Give more.`,
    );
  const weak: string[] = [];
  const axesOf = (views: PointSet[]): Rows => {
    const { points, clarity } =
      views.length > 1
        ? reconstruct(pointsIn(views[0]), pointsIn(views[1]))
        : { points: homogeneous(pointsIn(views[0])), clarity: 1 };
    const [{ place, id }] = views;
    if (!(clarity > LEAST))
      throw new InputError(
        `${place}: the views of ${quote(id)} give no depth. Use views from two places, of landmarks that are not in one plane.`,
      );
    const { axes, firmness } = projectiveAxes(points, frame);
    if (!(firmness > LEAST))
      throw new InputError(
        `${place}: in ${quote(id)}, ${size + 1} landmarks of the frame lie in one ${size > 2 ? 'plane' : 'line'}. Choose another frame.`,
        'frameLandmarks',
      );
    if (Math.min(clarity, firmness) < LITTLE) weak.push(id);
    return axes;
  };
  if (reference)
    requireCorrespondence([
      { ...views[0][0], axes: size, values: new Float64Array(size * labels.length) },
      reference,
    ]);
  const result = {
    axes: views.map(axesOf),
    template: reference && axesOf([reference]),
    labels: labels.filter((_, at) => !frame.includes(at)),
  };
  if (weak.length > 0)
    warn(
      `The frame is nearly flat, or the views give little depth, so these coordinates are unstable: ${listSome(weak)}.`,
    );
  return result;
}
