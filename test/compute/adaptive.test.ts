// One suite holds the adaptive kernels of every device to the float64 procedure.
import { expect, test } from 'vitest';
import { noProgress } from '../../src/common/progress.js';
import { MeshGeometry } from '../../src/domain/mesh.js';
import { SurfaceDomain } from '../../src/domain/surface-domain.js';
import { VoxelDomain } from '../../src/domain/voxel-domain.js';
import { range } from '../../src/math/vectors.js';
import { planAdaptiveTests } from '../../src/methods/groups/shared/model/adaptive-smoothing/plan-tests.js';
import { signedRankDistances } from '../../src/methods/groups/shared/model/adaptive-smoothing/signed-rank.js';
import {
  bootstrapModel,
  fitEquations,
  testAdaptively,
} from '../../src/methods/groups/shared/model/adaptive-smoothing/test-contrast.js';
import { workingCorrelation } from '../../src/methods/groups/shared/model/estimating-equations/working-correlation.js';
import { noSmoothing } from '../../src/methods/groups/shared/options.js';
import { parseContrast } from '../../src/stats/design/contrasts.js';
import { buildDesign } from '../../src/stats/design/design.js';
import { parseFormula } from '../../src/stats/design/formula.js';
import { tableFromColumns } from '../../src/stats/design/table.js';
import { sphere } from '../../validation/simulator/sphere.js';
import { holdings, onEveryDevice } from '../support/devices.js';
import { diagonal } from '../support/files.js';
import { expectClose, noiseImages } from '../support/numbers.js';
import { residualsOf } from '../support/reference-glm.js';

const ROWS = 27;
const [age, score] = noiseImages(2, ROWS, 9);
const design = buildDesign(parseFormula('~ age + score'), tableFromColumns({ age, score }, ROWS));
const grid = VoxelDomain.masked(
  { shape: [4, 3, 2], affine: diagonal(1, 1, 1.3) },
  range(24).map((voxel) => Number(voxel !== 5)),
);
const mesh = SurfaceDomain.masked(new MeshGeometry(sphere(0, 1), ''));
const quiet = { device: undefined, seed: 1, warn: () => {}, progress: noProgress };

async function analysisOf({
  domain = grid,
  responses = 1,
  gaps = false,
  correlation = undefined,
  contrast = 'score',
  ...options
}) {
  const subjects = range(ROWS).map((row) => (correlation ? Math.floor(row / 2.25) : row));
  const visits = subjects.map((subject, row) => row - subjects.indexOf(subject));
  const measures = range(responses).map((response) =>
    noiseImages(ROWS, domain.size, response + 1).map((image, row) =>
      image.map((value, at) =>
        gaps && (row + 3 * at) % 11 === 0
          ? NaN
          : 40 + (1 + 0.2 * (at % 3)) * value + 0.3 * (at % 2) * score[row] + age[row],
      ),
    ),
  );
  const settings = {
    ...noSmoothing(),
    scales: 3,
    family: 'gaussian',
    similarity: 'estimates',
    residualsAt: 'neighbour',
    sandwich: 'plain',
    test: 'wald',
    tail: 'both',
    resamples: 0,
    minObservations: 0,
    ...options,
  } as never;
  const working = correlation && workingCorrelation(correlation, { subjects, visits }, 1);
  const study = {
    design,
    contrasts: [parseContrast(design, 'c', contrast, quiet.warn)],
    order: range(ROWS),
    subjects,
    responses,
    working,
  };
  const [planned] = planAdaptiveTests(study, settings, 1, quiet.warn);
  const stencil = domain.stencil(planned.schedule.radii.at(-1) ?? 0);
  const dissimilarities = options.similarity
    ? await signedRankDistances(measures[0], subjects, stencil, quiet)
    : undefined;
  return {
    planned,
    analysis: {
      measures,
      study,
      stencil,
      dissimilarities,
      neighbours: undefined,
      settings,
      context: quiet,
    },
  };
}

/** The data that one draw of the bootstrap stands for: the nuisance as fitted, and the rest flipped. */
function flipped(rows, signs) {
  const nuisance = range(ROWS).map((row) => [1, age[row]]);
  const columns = range(rows[0].length).map((at) => {
    const values = rows.map((row) => row[at]);
    const residuals = residualsOf(nuisance, values);
    return residualsOf(
      nuisance,
      residuals.map((value, row) => signs[row] * value),
    ).map((value, row) => value + values[row] - residuals[row]);
  });
  return range(ROWS).map((row) => Float64Array.from(columns, (column) => column[row]));
}

/** Where true, nothing is frozen across draws, so a draw equals a fresh analysis of flipped data. */
const CASES: Record<string, [object, boolean]> = {
  'the thesis preset': [{}, true],
  'conservative, lower tail, residuals at the centre, on a mesh': [
    { preset: 'conservative', tail: 'less', residualsAt: 'centre', domain: mesh },
    true,
  ],
  'stopping, and only the tested coefficient': [
    { stopping: true, stopAfter: 1, stopLevel: 0.3, coefficients: 'tested' },
    true,
  ],
  'missing values in clusters, by the score test': [
    { gaps: true, correlation: 'independence', test: 'score', scales: 2 },
    true,
  ],
  'two responses': [{ responses: 2, scales: 2 }, false],
  'AR(1) and a joint test': [
    { correlation: 'ar1', contrast: ['age', 'score'], residualsAt: 'centre', scales: 2 },
    false,
  ],
  'signed ranks': [{ correlation: 'exchangeable', similarity: 'signed-rank', scales: 2 }, false],
  'no smoothing': [{ correlation: 'independence', scales: 0 }, true],
};

onEveryDevice((device) => {
  test.each(Object.entries(CASES))('%s', async (_, [options, isRerun]) => {
    const { planned, analysis } = await analysisOf(options);
    const { stencil, dissimilarities, settings, study, measures } = analysis;
    const model = bootstrapModel(
      (await fitEquations(planned, analysis)).equations,
      stencil,
      { ...planned.schedule, dissimilarities },
      settings,
    );
    model.parts[0]['enlargements'].fill(1);
    const draws = isRerun ? (device().name === 'cpu' ? 6 : 2) : 1;
    const shuffles = range(draws).map((draw) => ({
      order: undefined,
      signs: Int8Array.from(study.subjects, (subject) =>
        draw > 0 && (subject * draw + subject ** 2) % 7 < 3 ? -1 : 1,
      ),
    }));
    const before = holdings(device());
    const resampler = await device().resampler(model, [{ kind: 'peak' }]);
    const maps = [];
    await resampler.maxima(shuffles, (heights, draw) => (maps[draw] = [...heights]));
    resampler.dispose();
    expect(holdings(device())).toEqual(before);
    for (const [draw, { signs }] of shuffles.entries()) {
      const { map } = await testAdaptively(planned, {
        ...analysis,
        skewed: new Set(),
        measures: draw === 0 ? measures : [flipped(measures[0], signs)],
      });
      expectClose(maps[draw], map.heights, 1e-3);
    }
  });
}, 2 ** 15);
