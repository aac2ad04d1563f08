// The fit and the tests of one atom.
import type { Routine } from '../../../../compute/routine.js';
import {
  combine,
  flatten,
  innerProducts,
  multiplyVector,
  type Rows,
  transpose,
} from '../../../../math/matrices.js';
import { norm, positionsByLabel, range } from '../../../../math/vectors.js';
import type { IntrinsicDesign, IntrinsicTest } from '../../../../stats/manifolds/design.js';
import { euclidean, type Manifold, meanOf, product } from '../../../../stats/manifolds/manifold.js';
import { spaceOf } from '../../../../stats/manifolds/named.js';
import { sphere } from '../../../../stats/manifolds/spheres.js';
import { CurvedLink } from '../../shared/model/links.js';
import { IntrinsicRegression } from '../../shared/model/regression.js';
import { fitSingle } from '../../shared/model/single.js';
import { type Coefficient, slopesAtCentre } from '../../shared/model/slopes.js';
import { scoreTerms, whiten, type WhiteTest } from '../../shared/model/tests.js';
import { fitLinear, fitSpoke } from './angle-link.js';

export const EXTRAS = ['radius', 'u_x', 'u_y', 'u_z', 'v_x', 'v_y', 'v_z'];
export const ATOMS = spaceOf({ name: 'medial', size: 10 })!;

/** Each with its space, its numbers among a point's ten, and its coordinates among the eight of the angles link. */
export const PARTS: {
  part: string;
  space: Manifold;
  numbers: [number, number];
  coordinates: [number, number];
}[] = [
  { part: 'atom', space: ATOMS, numbers: [0, 10], coordinates: [0, 8] },
  { part: 'position', space: euclidean(3), numbers: [0, 3], coordinates: [0, 3] },
  { part: 'radius', space: euclidean(1), numbers: [3, 4], coordinates: [3, 4] },
  {
    part: 'spokes',
    space: product([
      [sphere(3), 3],
      [sphere(3), 3],
    ]),
    numbers: [4, 10],
    coordinates: [4, 8],
  },
];

export interface AtomFit {
  coefficients: Coefficient[];
  /** [contrast][part]. */
  tests: (WhiteTest | undefined)[][];
  converged: boolean;
}

export interface AtomStudy {
  design: IntrinsicDesign;
  tests: IntrinsicTest[];
  /** The covariates' names, and the spreads that they were divided by. */
  columns: { name: string }[];
  spreads: ArrayLike<number>;
}

/** The angles link takes the design as the formula has it. */
export interface AngleStudy {
  columns: { name: string; values: Float64Array }[];
  /** Each contrast's rows of weights. */
  contrasts: number[][][];
  subjects: readonly number[];
  annealing: number;
  seed: number;
}

function fitAtom(points: Rows, study: AtomStudy): AtomFit {
  const settings = {
    link: 'exponential',
    estimator: 'least-squares',
    test: 'score',
    annealing: 0,
  } as const;
  const base = meanOf(ATOMS, points, 1e-6);
  const fit = fitSingle({ space: ATOMS, points, design: study.design, settings, seed: 0 }, base);
  let { converged } = fit;
  const tests = study.tests.map(({ covariates, weights }) =>
    PARTS.map(({ space, numbers }) => {
      const link = new CurvedLink(
        space,
        points.map((point) => point.slice(...numbers)),
        base.slice(...numbers),
        'exponential',
      );
      const model = new IntrinsicRegression(link, { ...study.design, covariates });
      const score = scoreTerms(model, range(model.blocks).slice(-weights.length));
      converged &&= score.converged;
      return whiten(score, 'score');
    }),
  );
  return {
    tests,
    converged,
    coefficients: slopesAtCentre(fit, study, ['x', 'y', 'z', ...EXTRAS], (point) =>
      ATOMS.write(point),
    ),
  };
}

function fitAtomByAngles(
  points: Rows,
  { columns, contrasts, subjects, annealing, seed }: AngleStudy,
): AtomFit {
  const rows = transpose(columns.map(({ values }) => values));
  const isContinuous = columns.map(({ values }) => new Set(values).size > 2);
  const fits = [
    ...transpose(points)
      .slice(0, 4)
      .map((coordinate) => fitLinear(coordinate, rows)),
    ...[4, 7].flatMap((start) =>
      fitSpoke(
        points.map((point) => point.slice(start, start + 3)),
        rows,
        isContinuous,
        annealing,
        seed,
      ),
    ),
  ].map((fit) => ({
    ...fit,
    influences: positionsByLabel(subjects).map((subjectRows) =>
      combine(
        subjectRows.map(() => 1),
        subjectRows.map((row) => fit.influences[row]),
      ),
    ),
  }));
  const names = [
    'x',
    'y',
    'z',
    'log radius',
    'u latitude',
    'u longitude',
    'v latitude',
    'v longitude',
  ];
  return {
    converged: fits.every((fit) => fit.converged),
    coefficients: columns.flatMap(({ name: term }, column) =>
      fits.map((fit, at) => ({
        term,
        part: names[at],
        estimate: fit.coefficients[column],
        se: norm(transpose(fit.influences)[column]),
      })),
    ),
    tests: contrasts.map((weights) =>
      PARTS.map(({ coordinates }) => {
        const coordinateFits = fits.slice(...coordinates);
        const sides = weights.map((row) => Float64Array.from(row));
        return whiten(
          {
            total: flatten(
              coordinateFits.map(({ coefficients }) => multiplyVector(sides, coefficients)),
            ),
            terms: coordinateFits.flatMap(({ influences }) => innerProducts(sides, influences)),
          },
          'wald',
        );
      }),
    ),
  };
}

/** An item is an atom. `atoms` is [atom][specimen]; given `angles`, that link is used. */
export const atomFits: Routine<{ atoms: Rows[]; study: AtomStudy; angles?: AngleStudy }, AtomFit> =
  {
    home: ['methods/manifolds/medial-regression/model/atoms.js', 'atomFits'],
    prepare:
      ({ atoms, study, angles }) =>
      (atom) =>
        angles ? fitAtomByAngles(atoms[atom], angles) : fitAtom(atoms[atom], study),
  };
