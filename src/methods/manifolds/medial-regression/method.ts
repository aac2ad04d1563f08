import { outlineRecords, requireCorrespondence } from '../../../analysis/specimens/landmarks.js';
import {
  dropGaps,
  requireColumns,
  type SpecimenMethod,
  specimenStudy,
  workOf,
} from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import {
  type CurvedStudy,
  curvedStudy,
  requireSubjects,
  subjectFlips,
  warnOfWald,
} from '../../../analysis/specimens/regression/study.js';
import type { TableOutcome } from '../../../analysis/table/method.js';
import { InputError } from '../../../common/errors.js';
import { counted, listSome, quote } from '../../../common/wording.js';
import type { PointSet } from '../../../io/points/point-set.js';
import { centreOf, flatten, type Rows } from '../../../math/matrices.js';
import type { Vector } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import { adjustForFdr } from '../../../stats/corrections/fdr.js';
import { Shuffler } from '../../../stats/resampling/shuffler.js';
import { flippedStatistics } from '../shared/model/single.js';
import type { WhiteTest } from '../shared/model/tests.js';
import { type AtomFit, ATOMS, EXTRAS, fitAtom, fitAtomByAngles, PARTS } from './atoms.js';
import { medialRegressionOptions } from './options.js';

type Options = Parsed<typeof medialRegressionOptions>;

/** [atom][specimen]. */
function readAtoms(sets: readonly PointSet[], labels: readonly string[]): Rows[] {
  return labels.map((label, atom) =>
    sets.map(({ values, axes, extras, place, id }) => {
      const point =
        axes === 3
          ? ATOMS.read(
              Float64Array.of(
                ...values.subarray(3 * atom, 3 * atom + 3),
                ...extras.map((extra) => extra[atom]),
              ),
            )
          : undefined;
      if (point) return point;
      throw new InputError(
        `${place}: atom ${quote(label)} of ${quote(id)} needs x, y and z, a positive radius, and two spokes that are not 0. Correct it.`,
        'atoms',
      );
    }),
  );
}

/** One contrast's tests of one part are a family. */
function familyRecords(
  family: readonly (WhiteTest | undefined)[],
  { fdrMethod }: Options,
  shuffler?: Shuffler,
): Record<'stat' | 'df' | 'p' | 'p_fdr' | 'p_fwe', number | undefined>[] {
  const adjusted = adjustForFdr(
    Float64Array.from(family, (atomTest) => atomTest?.logP ?? NaN),
    fdrMethod,
  );
  const maxima =
    shuffler &&
    family.reduce<Vector>(
      (most, atomTest) =>
        atomTest
          ? flippedStatistics(atomTest, shuffler).map((value, at) => Math.max(value, most[at]))
          : most,
      new Float64Array(shuffler.count),
    );
  return family.map((atomTest, atom) => ({
    stat: atomTest?.statistic,
    df: atomTest?.terms.length,
    p: Math.exp(atomTest?.logP ?? 0),
    p_fdr: Math.exp(adjusted[atom]),
    p_fwe:
      maxima && maxima.filter((most) => most >= (atomTest?.statistic ?? 0)).length / maxima.length,
  }));
}

function testAtoms(
  fits: readonly AtomFit[],
  atoms: readonly Rows[],
  labels: readonly string[],
  study: CurvedStudy,
  options: Options,
  { seed, warn }: ModelContext,
): TableOutcome {
  const shuffler =
    options.link === 'angles' ? undefined : subjectFlips(study.design, options.resamples, seed);
  const failed = labels.filter((_, at) => !fits[at].converged);
  const untested = labels.filter((_, at) => fits[at].tests.flat().includes(undefined));
  if (failed.length > 0) warn(`A fit did not converge at these atoms: ${listSome(failed)}.`);
  if (untested.length > 0)
    warn(
      `Some tests have p = 1, because values do not vary in every direction, at these atoms: ${listSome(untested)}.`,
    );
  const tests = study.tests.flatMap(({ name: contrast }, test) =>
    PARTS.flatMap(({ part }, at) =>
      familyRecords(
        fits.map((atomFit) => atomFit.tests[test][at]),
        options,
        shuffler,
      ).map((record, atom) => ({ contrast, part, point: labels[atom], ...record })),
    ),
  );
  const key = shuffler ? 'p_fwe' : 'p_fdr';
  const significant = study.tests.map(({ name }): [string, string[]] => [
    name,
    tests
      .filter((row) => row.contrast === name && row.part === 'atom' && row[key]! <= options.alpha)
      .map(({ point }) => point),
  ]);
  return {
    tables: {
      tests,
      coefficients: fits.flatMap(({ coefficients }, atom) =>
        coefficients.map((coefficient) => ({ point: labels[atom], ...coefficient })),
      ),
      means: outlineRecords(
        'all',
        'mean',
        flatten(atoms.map((subjectAtoms) => centreOf(subjectAtoms).slice(0, 3))),
        3,
        labels,
      ),
    },
    results: { converged: failed.length === 0, significant: Object.fromEntries(significant) },
    findings: significant.map(
      ([name, atomRows]) =>
        `${name}: ${atomRows.length} of ${counted(labels.length, 'atom')} have ${key} at most ${options.alpha}${atomRows.length > 0 ? ` (${listSome(atomRows)})` : ''}.`,
    ),
  };
}

export function medialRegressionMethod(options: Options): SpecimenMethod {
  const { subject, link } = options;
  return {
    extras: EXTRAS,
    plan(specimens, warn) {
      if (options.link === 'angles')
        warn(
          'With "link: angles", up to 19% of true null hypotheses were rejected at 5% in simulations. Leave "link" out.',
        );
      const { sample } = specimens;
      requireColumns(sample, { subject });
      dropGaps(specimens);
      const given = specimenStudy(sample, options, warn);
      const sets = sample.pick(specimens.sets);
      const study = curvedStudy(given, sample, options);
      const labels = requireCorrespondence(sets);
      const atoms = readAtoms(sets, labels);
      if (study.tests.length === 0)
        throw new InputError('The formula has nothing to test. Give it a covariate.', 'formula');
      requireSubjects(study, ATOMS.dimension, 'Use more, or test fewer terms at once.');
      warnOfWald(link === 'angles' ? 'wald' : 'score', warn);
      return {
        description: [
          `${counted(labels.length, 'atom')}; ${counted(study.tests.length, 'contrast')}`,
        ],
        tables: ['tests', 'coefficients', 'means'],
        work: workOf(
          labels.length * sets.length * study.tests.length * (2e6 + 50 * options.resamples),
        ),
        run(context) {
          const fits = atoms.map((points, at) => {
            context.progress('Fitting atoms', at + 1, atoms.length);
            return link === 'angles'
              ? fitAtomByAngles(
                  points,
                  given,
                  study.design.subjects,
                  options.annealing,
                  context.seed,
                )
              : fitAtom(points, study);
          });
          return testAtoms(fits, atoms, labels, study, options, context);
        },
        report: async (view) => (await import('./report.js')).medialReport(view, options),
      };
    },
  };
}
