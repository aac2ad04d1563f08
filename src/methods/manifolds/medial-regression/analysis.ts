import { type Method, type Result } from '../../../analysis/method.js';
import { outlineRecords, requireCorrespondence } from '../../../analysis/specimens/landmarks.js';
import { type Specimens, workOf } from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import { regressionStudy } from '../../../analysis/specimens/regression/plan.js';
import {
  type CurvedStudy,
  requireSubjects,
  subjectFlips,
  warnOfWald,
} from '../../../analysis/specimens/regression/study.js';
import { specimenSource } from '../../../analysis/specimens/source.js';
import { type TablePlan } from '../../../analysis/table/method.js';
import { InputError } from '../../../common/errors.js';
import { counted, listSome, quote } from '../../../common/wording.js';
import type { PointSet } from '../../../io/points/point-set.js';
import { centreOf, flatten, type Rows } from '../../../math/matrices.js';
import type { ModelContext } from '../../../stats/context.js';
import type { GlmStudy } from '../../../stats/glm/study.js';
import { mapOnThreads } from '../../../stats/tasks/map.js';
import { type AtomFit, atomFits, ATOMS, EXTRAS, PARTS } from './model/atoms.js';
import { correctFamilies } from './model/corrections.js';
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

function fitAtoms(
  atoms: Rows[],
  given: GlmStudy,
  { design, tests, columns, spreads }: CurvedStudy,
  { link, annealing }: Options,
  context: ModelContext,
): Promise<AtomFit[]> {
  const angles = {
    columns: given.design.columns.map(({ name, values }) => ({ name, values })),
    contrasts: given.contrasts.map(({ weights }) => weights),
    subjects: design.subjects,
    annealing,
    seed: context.seed,
  };
  return mapOnThreads(context, { key: 'Fitting atoms', count: atoms.length }, atomFits, {
    atoms,
    study: { design, tests, spreads, columns: columns.map(({ name }) => ({ name })) },
    angles: link === 'angles' ? angles : undefined,
  });
}

async function testAtoms(
  fits: readonly AtomFit[],
  atoms: readonly Rows[],
  labels: readonly string[],
  study: CurvedStudy,
  options: Options,
  context: ModelContext,
): Promise<Result> {
  const { seed, warn } = context;
  const shuffler =
    options.link === 'angles' ? undefined : subjectFlips(study.design, options.resamples, seed);
  const failed = labels.filter((_, at) => !fits[at].converged);
  const untested = labels.filter((_, at) => fits[at].tests.flat().includes(undefined));
  if (failed.length > 0) warn(`A fit did not converge at these atoms: ${listSome(failed)}.`);
  if (untested.length > 0)
    warn(
      `Some tests have p = 1, because values do not vary in every direction, at these atoms: ${listSome(untested)}.`,
    );
  const families = study.tests.flatMap(({ name: contrast }, test) =>
    PARTS.map(({ part }, at) => ({
      contrast,
      part,
      members: fits.map((fit) => fit.tests[test][at]),
    })),
  );
  const corrected = await correctFamilies(
    families.map(({ members }) => members),
    options.fdrMethod,
    shuffler,
    context,
  );
  const tests = families.flatMap(({ contrast, part }, at) =>
    corrected[at].map((record, atom) => ({ contrast, part, point: labels[atom], ...record })),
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

export function medialRegressionMethod(options: Options): Method<Specimens, TablePlan> {
  const { link } = options;
  return {
    extras: EXTRAS,
    plan(specimens, warn) {
      if (options.link === 'angles')
        warn(
          'With "link: angles", up to 19% of true null hypotheses were rejected at 5% in simulations. Leave "link" out.',
        );
      const { sample } = specimens;
      const { given, study } = regressionStudy(specimens, options, warn);
      const sets = sample.pick(specimens.sets);
      const labels = requireCorrespondence(sets);
      const atoms = readAtoms(sets, labels);
      if (study.tests.length === 0)
        throw new InputError('The formula has nothing to test. Give it a covariate.', 'formula');
      requireSubjects(study, ATOMS.dimension, 'Use more, or test fewer terms at once.');
      warnOfWald(link === 'angles' ? 'wald' : 'score', warn);
      const size = labels.length * sets.length * study.tests.length;
      return {
        description: [
          `${counted(labels.length, 'atom')}; ${counted(study.tests.length, 'contrast')}`,
        ],
        tables: ['tests', 'coefficients', 'means'],
        pieces: labels.length,
        work: workOf(size * 50 * options.resamples, size * 2e6),
        async run(context) {
          const fits = await fitAtoms(atoms, given, study, options, context);
          return testAtoms(fits, atoms, labels, study, options, context);
        },
        report: async (view) => (await import('./report.js')).medialReport(view, options),
      };
    },
  };
}

export const analysis = specimenSource('atoms', medialRegressionMethod);
