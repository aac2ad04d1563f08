// The regression and its tests at each location of a field.
import type { Routine } from '../../../../compute/routine.js';
import { type Rows, zeros } from '../../../../math/matrices.js';
import { addScaled, labelDistinct, range, type Vector } from '../../../../math/vectors.js';
import {
  countOf,
  type IntrinsicDesign,
  type IntrinsicTest,
  fewestSubjects,
} from '../../../../stats/manifolds/design.js';
import { type Manifold, meanOf } from '../../../../stats/manifolds/manifold.js';
import { type SpaceSpec, spaceOf } from '../../../../stats/manifolds/named.js';
import { estimate, type EstimateSettings } from './estimate.js';
import { CurvedLink, flatLink, type Link, type LinkName } from './links.js';
import { IntrinsicRegression } from './regression.js';
import { between, Spectral, TensorLink } from './tensor-link.js';
import { scoreTerms, waldTerms, whiten } from './tests.js';

export interface IntrinsicSettings extends EstimateSettings {
  link: LinkName;
  test: 'score' | 'wald';
}

export interface FieldProblem {
  space: SpaceSpec;
  design: IntrinsicDesign;
  tests: IntrinsicTest[];
  settings: IntrinsicSettings;
  seed: number;
  /** [location][observation][part]. */
  values: Float32Array;
  /** Whether subjects' terms are wanted, for flipping their signs. */
  givesTerms: boolean;
}

export const FLAGS = { unconverged: 2, unusable: 4, firstStage: 64 };

export interface LocationFit {
  n: number;
  flags: number;
  /** For each test. `effect` is the first row's, in the frame at the base point. */
  tests: ({ statistic: number; logP: number; effect: Vector } | undefined)[];
}

export interface LocationBatch {
  fits: LocationFit[];
  /** If they are wanted: for each test, [term][location in the batch][subject]. */
  terms: Float32Array[];
}

/** Gives a function from a location's values to its link, and the observations that it has. */
function linkMaker(
  { space: spec, settings, design }: FieldProblem,
  space: Manifold,
): (values: Rows) => [link: () => Link, rows: number[]] {
  const isPlain =
    spec.size === 6 && settings.link === 'exponential' && countOf(design.centres) === 1;
  if (!isPlain || (spec.name !== 'tensor' && spec.name !== 'log-tensor'))
    return (values) => {
      const points = values.map((observation) =>
        observation.every(Number.isFinite) ? space.read(observation) : undefined,
      );
      const kept = points.filter((point) => point !== undefined);
      return [
        () => new CurvedLink(space, kept, meanOf(space, kept, 1e-3), settings.link),
        range(points.length).filter((row) => points[row]),
      ];
    };
  const spectral = new Spectral();
  const logs = zeros(design.subjects.length, 6);
  const [base, root] = zeros(2, 6);
  return (values) => {
    const rows = range(values.length).filter(
      (row) => spectral.ofMatrix(values[row]).isPositive && spectral.log(logs[row]),
    );
    if (spec.name === 'log-tensor') return [() => flatLink(rows.map((row) => logs[row])), rows];
    base.fill(0);
    for (const row of rows) addScaled(base, 1 / rows.length, logs[row]);
    spectral.ofTangent(base).exp(-0.5, root);
    return [() => new TensorLink(rows.map((row) => between(root, values[row], logs[row]))), rows];
  };
}

export const locationFits: Routine<FieldProblem, LocationBatch> = {
  home: ['methods/manifolds/shared/model/field-fit.js', 'locationFits'],
  prepare(problem) {
    const { space: spec, design, tests, settings, values, givesTerms, seed } = problem;
    const space = spaceOf(spec)!;
    const locationValues = zeros(design.subjects.length, spec.size);
    const everyone = countOf(design.subjects);
    const linkFor = linkMaker(problem, space);
    const fitAt = (
      location: number,
      rowOfTerm?: (test: number, term: number) => Float32Array,
    ): LocationFit => {
      for (
        let row = 0, at = location * locationValues.length * spec.size;
        row < locationValues.length;
        row++
      )
        for (let part = 0; part < spec.size; part++) locationValues[row][part] = values[at++];
      const [makeLink, rows] = linkFor(locationValues);
      const pick = <Value>(all: readonly Value[]): Value[] => rows.map((row) => all[row]);
      const subjects = pick(design.subjects);
      const centres = pick(design.centres);
      const present = [...new Set(subjects)];
      const result: LocationFit = {
        n: rows.length,
        flags: rows.length < locationValues.length ? FLAGS.unusable : 0,
        tests: [],
      };
      const isTestable = tests.map(
        ({ weights }) => present.length >= fewestSubjects(space.dimension, weights.length, design),
      );
      if (!isTestable.some(Boolean) || new Set(centres).size < countOf(design.centres))
        return result;
      const link = makeLink();
      const labels = labelDistinct(subjects);
      const modelOf = (covariates: Rows): IntrinsicRegression =>
        new IntrinsicRegression(link, { covariates: pick(covariates), centres, subjects: labels });
      const whole = modelOf(design.covariates);
      const fit = estimate(whole, settings, seed);
      result.flags |=
        (fit.converged ? 0 : FLAGS.unconverged) |
        (fit.isEfficient || settings.estimator === 'least-squares' ? 0 : FLAGS.firstStage);
      result.tests = tests.map(({ weights, covariates }, at) => {
        if (!isTestable[at]) return undefined;
        const onBlocks = weights.map((row) => [...range(whole.centreCount).map(() => 0), ...row]);
        const wald = waldTerms(
          whole,
          settings.test === 'wald' ? fit : { ...fit, influences: [] },
          onBlocks,
        );
        const held = modelOf(covariates);
        const score =
          settings.test === 'score'
            ? scoreTerms(held, range(held.blocks).slice(-weights.length))
            : undefined;
        if (score?.converged === false) result.flags |= FLAGS.unconverged;
        const white = whiten(score ?? wald, settings.test);
        if (rowOfTerm)
          white?.terms.forEach((row, term) => {
            const target = rowOfTerm(at, term);
            present.forEach((subject, place) => (target[subject] = row[place]));
          });
        return (
          white && {
            statistic: white.statistic,
            logP: white.logP,
            effect: wald.total.slice(0, space.dimension),
          }
        );
      });
      return result;
    };
    return (start, count) => {
      const terms = (givesTerms ? tests : []).map(
        ({ weights }) => new Float32Array(space.dimension * weights.length * count * everyone),
      );
      const fits = range(count).map((at) =>
        fitAt(
          start + at,
          givesTerms
            ? (test, term) => terms[test].subarray((term * count + at) * everyone)
            : undefined,
        ),
      );
      return { fits, terms };
    };
  },
};
