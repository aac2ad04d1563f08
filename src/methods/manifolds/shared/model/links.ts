// The mean response as a function of a centre and of slopes (Cornea 2014). Both are coordinates in a
// frame at one base point, to which residuals are carried too.
import { combine, identity, innerProducts, type Rows, zeros } from '../../../../math/matrices.js';
import { norm, plus, scale, times, type Vector } from '../../../../math/vectors.js';
import type { Manifold } from '../../../../stats/manifolds/manifold.js';

export type LinkName = 'exponential' | 'stereographic';

/** One observation's. Each matrix has a row for each coordinate of the centre, and then of the predictor. */
export interface Linearised {
  residual: Vector;
  /** How the mean moves; and how the residual falls. */
  moves: Rows;
  falls: Rows;
}

/** What is wanted: the residual, its moves too, or all. */
export type Depth = 0 | 1 | 2;

export interface Link {
  dimension: number;
  setCentres(coordinates: Rows): void;
  /** A quicker way to the last residual's product with each move. */
  pull?(target: Vector): void;
  /** The result is valid until the next call. */
  linearise(observation: number, centre: number, predictor: Vector, depth: Depth): Linearised;
}

const STEP = 1e-6;

/** For any space, by differences. */
export class CurvedLink implements Link {
  readonly dimension: number;
  readonly frame: Rows;
  /** [centre]: itself, and then moved along each coordinate. */
  private centres: Rows[] = [];

  constructor(
    private readonly space: Manifold,
    private readonly points: Rows,
    readonly base: Vector,
    private readonly name: LinkName,
  ) {
    [this.dimension, this.frame] = [space.dimension, space.basis(base)];
  }

  setCentres(coordinates: Rows): void {
    this.centres = coordinates.map((coordinate) => {
      const tangent = combine(coordinate, this.frame);
      return [tangent, ...this.frame.map((axis) => plus(tangent, STEP, axis))].map((each) =>
        this.space.exp(this.base, each),
      );
    });
  }

  mean(centre: number, predictor: Vector): Vector {
    return this.meanFrom(this.centres[centre][0], combine(predictor, this.frame));
  }

  linearise(observation: number, centre: number, predictor: Vector, depth: Depth): Linearised {
    const { space, base, frame } = this;
    const [leading, ...others] = this.centres[centre];
    const tangent = combine(predictor, this.frame);
    const home = (mean: Vector, from: Vector, target: Vector): Vector =>
      space.transport(from, base, space.transport(mean, from, space.log(mean, target)));
    const mean = this.meanFrom(leading, tangent);
    const residual = home(mean, leading, this.points[observation]);
    const nearby =
      depth === 0
        ? []
        : [
            ...others.map((each) => [this.meanFrom(each, tangent), each]),
            ...frame.map((axis) => [this.meanFrom(leading, plus(tangent, STEP, axis)), leading]),
          ];
    const moves = innerProducts(
      nearby.map(([each]) => home(mean, leading, each)),
      frame,
    );
    const falls = innerProducts(
      depth < 2
        ? []
        : nearby.map(([each, from]) =>
            plus(residual, -1, home(each, from, this.points[observation])),
          ),
      frame,
    );
    for (const row of [...moves, ...falls]) scale(row, 1 / STEP);
    return { residual: innerProducts([residual], frame)[0], moves, falls };
  }

  private meanFrom(centre: Vector, tangent: Vector): Vector {
    const length = norm(tangent);
    const reach =
      this.name === 'stereographic' && length > 0
        ? times((2 * Math.atan(length)) / length, tangent)
        : tangent;
    return this.space.exp(centre, this.space.transport(this.base, centre, reach));
  }
}

/** For a space without curvature, from its base point's logarithms. */
export function flatLink(tangents: Rows): Link {
  const dimension = tangents[0].length;
  const [residual] = zeros(1, dimension);
  const moves = [...identity(dimension), ...identity(dimension)];
  let centres: Rows = [];
  return {
    dimension,
    setCentres: (coordinates) => void (centres = coordinates),
    linearise(observation, centre, predictor) {
      for (let at = 0; at < dimension; at++)
        residual[at] = tangents[observation][at] - centres[centre][at] - predictor[at];
      return { residual, moves, falls: moves };
    },
  };
}
