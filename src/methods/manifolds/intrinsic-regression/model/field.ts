// Maps of the intrinsic regression's tests, corrected by flipping the signs of subjects' terms.
import { NothingToTest } from '../../../../common/errors.js';
import { counted, quote } from '../../../../common/wording.js';
import { shared } from '../../../../compute/routine.js';
import { type AnyRows, LocationReader } from '../../../../domain/any-rows.js';
import type { Domain } from '../../../../domain/domain.js';
import { zFromLogUpper } from '../../../../math/probability/distributions.js';
import { norm, range, sum } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import {
  correct,
  poolAcrossContrasts,
  pValuesFromLog,
  type TestedMap,
} from '../../../../stats/corrections/corrections.js';
import type { InferenceSettings } from '../../../../stats/corrections/settings.js';
import { describeResampling, type GlmResult } from '../../../../stats/glm/glm.js';
import { countOf } from '../../../../stats/manifolds/design.js';
import { spaceOf } from '../../../../stats/manifolds/named.js';
import type { Shuffler } from '../../../../stats/resampling/shuffler.js';
import { onThreads } from '../../../../stats/tasks/executors.js';
import { independently, mapBatches } from '../../../../stats/tasks/map.js';
import type { Task } from '../../../../stats/tasks/run-task.js';
import {
  type FieldProblem,
  FLAGS,
  type LocationFit,
  locationFits,
} from '../../shared/model/field-fit.js';
import { flipTerms, heightOf } from './field-flips.js';

export interface FieldStudy extends Pick<FieldProblem, 'space' | 'design' | 'tests'> {
  /** Of subjects. */
  shuffler?: Shuffler;
}

const LOCATIONS_A_BATCH = 64;
/** A checkpoint is held in memory and saved whole, and a brain's terms fill gigabytes. */
const MOST_KEPT_BYTES = 2 ** 25;

/** The fits are kept with their terms or not at all. If there are flips, shards divide those. */
function checkpointFor(terms: readonly Float32Array[]): Task['checkpoint'] {
  if (terms.length === 0) return 'shared';
  return sum(terms.map(({ byteLength }) => byteLength)) <= MOST_KEPT_BYTES ? 'whole' : 'none';
}

/** @param parts One set of rows for each number of a value. */
export async function runIntrinsic(
  domain: Domain,
  parts: readonly AnyRows[],
  { shuffler, ...study }: FieldStudy,
  settings: FieldProblem['settings'] & InferenceSettings,
  context: ModelContext,
): Promise<GlmResult> {
  const { size } = domain;
  const { design, tests } = study;
  const { dimension } = spaceOf(study.space)!;
  const n = design.subjects.length;
  const subjects = countOf(design.subjects);
  const neighbours = domain.neighbours(settings.connectivity);
  const values = shared(Float32Array, size * n * parts.length);
  parts.forEach((rows, part) => {
    const reader = new LocationReader(rows);
    for (let location = 0; location < size; location++)
      reader
        .read(location)
        .forEach((value, row) => (values[(location * n + row) * parts.length + part] = value));
  });
  const ranks = tests.map(({ weights }) => dimension * weights.length);
  const terms = shuffler ? ranks.map((rank) => new Float32Array(rank * size * subjects)) : [];
  const fits: LocationFit[] = new Array<LocationFit>(size);
  const device = await context.device(0);
  await mapBatches(context, {
    key: 'Fitting',
    count: size,
    checkpoint: checkpointFor(terms),
    executor: onThreads(
      context,
      locationFits,
      { ...study, settings, values, givesTerms: terms.length > 0, seed: context.seed },
      LOCATIONS_A_BATCH,
    ),
    merge(batch, start, count) {
      batch.fits.forEach((fit, at) => (fits[start + at] = fit));
      const length = count * subjects;
      batch.terms.forEach((batchTerms, test) => {
        for (let term = 0; term < ranks[test]; term++)
          terms[test].set(
            batchTerms.subarray(term * length, (term + 1) * length),
            (term * size + start) * subjects,
          );
      });
    },
  });
  for (const [flag, trouble] of [
    [FLAGS.unconverged, 'a fit did not converge'],
    [
      FLAGS.unusable,
      'some values are missing or invalid, such as tensors that are not positive definite, and were left out',
    ],
  ] as const) {
    const count = fits.filter(({ flags }) => flags & flag).length;
    if (count > 0) context.warn(`At ${counted(count, 'location')} ${trouble} (flag ${flag}).`);
  }

  const maps: TestedMap[] = [];
  const mapOf = (
    test: number,
    of: (test: NonNullable<LocationFit['tests'][number]>) => number,
  ): Float64Array =>
    Float64Array.from(fits, (fit) => (fit.tests[test] ? of(fit.tests[test]) : NaN));
  await independently(context, tests, async ({ name }, test) => {
    const rank = ranks[test];
    const heights = mapOf(test, ({ statistic }) => heightOf(statistic, ranks[test]));
    const untested = heights.filter(Number.isNaN).length;
    const cause =
      'too few subjects have a valid value there, or their values do not vary in every direction';
    if (untested === size)
      throw new NothingToTest(
        `Contrast ${quote(name)} can be tested nowhere: ${cause}. Check "space", the order of the parts, and the mask.`,
      );
    if (untested > 0)
      context.warn(
        `Contrast ${quote(name)} has p = 1 at ${counted(untested, 'location')}: ${cause}.`,
      );
    maps.push({
      heights,
      twoSided: false,
      familyWise: new Map(),
      uncorrected: pValuesFromLog(mapOf(test, ({ logP }) => logP)),
    });
    if (shuffler)
      await flipTerms(
        { name, map: maps[test], terms: terms[test], rank, subjects, shuffler, device },
        neighbours,
        settings,
        context,
      );
  });
  if (settings.acrossContrasts) poolAcrossContrasts(maps, settings);
  return {
    n: Float64Array.from(fits, (fit) => fit.n),
    maps: { flags: Float64Array.from(fits, (fit) => fit.flags) },
    contrasts: tests.map(({ name, weights }, test) => ({
      name,
      statistic: 'F',
      tail: 'greater',
      pValues: 'parametric',
      numeratorDf: ranks[test],
      resampling: describeResampling(shuffler),

      stat: mapOf(test, ({ statistic }) => statistic / ranks[test]),
      z: mapOf(test, ({ logP }) => zFromLogUpper(logP)),
      df: mapOf(test, () => Infinity),
      ...maps[test].uncorrected,
      corrected: correct(maps[test], domain, neighbours, settings),
      maps: {
        height: maps[test].heights,
        ...(weights.length === 1 && {
          size: mapOf(test, ({ effect }) => norm(effect)),
          ...Object.fromEntries(
            range(dimension).map((at) => [
              `effect${at + 1}`,
              mapOf(test, ({ effect }) => effect[at]),
            ]),
          ),
        }),
      },
    })),
  };
}
