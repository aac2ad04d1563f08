// Regression on spheres, of tensors, and of medial atoms.
import { joined } from '../../src/common/wording.js';
import type { Triple } from '../../src/field/grid.js';
import {
  fitGeodesicRegression,
  fitGlm,
  fitIntrinsicMaps,
  fitIntrinsicRegression,
  fitMedialRegression,
} from '../../src/index.js';
import { identity, transpose } from '../../src/math/matrices.js';
import { Random } from '../../src/math/random.js';
import { dot, mean, quantile, range } from '../../src/math/vectors.js';
import { fitGeodesic } from '../../src/models/manifold/geodesic/fit.js';
import { tuningFor } from '../../src/models/manifold/geodesic/tuning.js';
import { fitSpoke, spokeAt } from '../../src/models/manifold/intrinsic/angle-link.js';
import { fitSingle } from '../../src/models/manifold/intrinsic/single.js';
import { combine, distance, norm, plus, times } from '../../src/models/manifold/spaces/manifold.js';
import { sphere, unit } from '../../src/models/manifold/spaces/spheres.js';
import { markdownTable } from '../markdown.js';
import { shareAtMost } from '../rates.js';
import { meanWithError, replicate } from '../replicates.js';
import {
  anisotropies,
  arch,
  atomArrays,
  jittered,
  medialAtom,
  scattered,
  tensorParts,
  vectorsAsColumns,
} from '../simulator/shapes.js';
import { pOf, rejected } from './shape-inference.js';

export async function robustEfficiency(): Promise<string> {
  const rows: string[][] = [];
  for (const [size, published] of [
    [3, '0.778, 0.943, 0.945'],
    [4, '0.857, 0.949, 0.949'],
  ] as const) {
    const [space, axes, tuning] = [sphere(size), identity(size), tuningFor(size - 1, 0.95)];
    const slopes = [times(Math.PI / 4, axes[1]), times(-Math.PI / 6, axes[size - 1])].slice(
      0,
      size - 2,
    );
    const errors = await replicate(1024, (random) => {
      const covariates = range(256).map(() =>
        Float64Array.from(slopes, () => random.uniform() - 0.5),
      );
      const points = covariates.map((row) =>
        scattered(space, space.exp(axes[0], combine(row, slopes)), Math.PI / 8, random),
      );
      return Promise.resolve(
        (['l2', 'l1', 'huber', 'tukey'] as const).map(
          (loss) =>
            distance(space, axes[0], fitGeodesic(space, points, covariates, loss, tuning).base) **
            2,
        ),
      );
    });
    const ratios = errors.slice(1).map((own) => {
      const ratio = mean(errors[0]) / mean(own);
      return meanWithError(
        own.map((value, at) => ratio + (errors[0][at] - ratio * value) / mean(own)),
      );
    });
    rows.push([`${size - 1}-sphere`, published, ...ratios]);
  }
  return `${markdownTable(['Space', 'Published', '`l1`', '`huber`', '`tukey`'], rows)}\n\nThe efficiency of the base point beside least squares, in 1,024 studies of 256 values.`;
}

const SPHERE = sphere(3);
const CENTRE = Float64Array.of(2 / 3, 2 / 3, 1 / 3);

/** The mean moves by 1 in both coordinates for each unit of `x`, through the stereographic link. */
function directionAt(x: number, spread: number, random: Random): Float64Array {
  const heading = unit(combine([1, 1], SPHERE.basis(CENTRE)))!;
  return scattered(
    SPHERE,
    SPHERE.exp(CENTRE, times(2 * Math.atan(Math.SQRT2 * x), heading)),
    spread,
    random,
  );
}

export async function intrinsicTable(): Promise<string> {
  const rows: string[][] = [];
  for (const [estimator, published] of [
    ['least-squares', '12.3'],
    ['efficient', ''],
    ['kernel', '11.2'],
  ] as const) {
    const [squares, variances, covered, southern] = await replicate(
      estimator === 'kernel' ? 100 : 300,
      (random) => {
        const covariates = range(80).map(() => Float64Array.of(random.normal()));
        const points = covariates.map(([x]) => directionAt(x, 0.4, random));
        const fit = fitSingle(
          {
            space: SPHERE,
            points,
            seed: 1,
            design: { covariates, centres: points.map(() => 0), subjects: range(80) },
            settings: { link: 'stereographic', estimator, test: 'wald', annealing: 0 },
          },
          CENTRE,
        );
        const [errors, spreads] = [
          [2, 3].map((at) => fit.parameters[at] - 1),
          transpose(fit.influences).slice(2).map(norm),
        ];
        // The thesis states slopes at the south pole, so they also turn with the estimated centre.
        const [centre, slope] = [0, 1].map((block) =>
          combine(fit.model.blockOf(fit.parameters, block), fit.link.frame),
        );
        const [moved, south] = [SPHERE.exp(CENTRE, centre), Float64Array.of(0, 0, -1)];
        const there = plus(
          SPHERE.transport(moved, south, SPHERE.transport(CENTRE, moved, slope)),
          -1,
          SPHERE.transport(CENTRE, south, combine([1, 1], fit.link.frame)),
        );
        return Promise.resolve([
          mean(errors.map((own) => own ** 2)),
          mean(spreads),
          mean(errors.map((own, at) => Number(Math.abs(own) < 1.96 * spreads[at]))),
          dot(there, there) / 2,
        ]);
      },
    );
    rows.push([
      `\`${estimator}\``,
      published,
      ...[southern, squares].map((own) => (100 * Math.sqrt(mean(own))).toFixed(1)),
      (100 * mean(variances)).toFixed(1),
      meanWithError(covered),
    ]);
  }
  return `${markdownTable(['Estimator', 'Published RMSE × 100', 'Ours, in its frame', 'In the frame at the true centre', 'Mean SE × 100', 'Estimate ± 1.96 SE covers'], rows)}\n\n300 studies of 80 directions, or 100 for \`kernel\`; an RMSE is known to 3% or 5%.`;
}

export async function curvedTestRates(): Promise<string> {
  const cases: [name: string, subjects: number, visits: number, isUnequal: boolean][] = [
    ['20 subjects', 20, 1, false],
    ['80 subjects', 80, 1, false],
    ['40; a quarter are twice as variable', 40, 1, true],
    ['30 with 3 visits', 30, 3, false],
  ];
  const rows: string[][] = [];
  for (const [name, subjects, visits, isUnequal] of cases) {
    const p = await replicate(subjects * visits > 40 ? 200 : 400, async (random, seed) => {
      const who = range(subjects * visits).map((at) => at % subjects);
      const [x, group] = [
        who.map(() => 0.3 * random.normal()),
        who.map((own) => Number(own % (isUnequal ? 4 : 2) === 0)),
      ];
      const own = range(subjects).map(() => (visits > 1 ? 0.1 * random.normal() : 0));
      const arrays = {
        covariates: {
          x,
          group,
          who,
          ...vectorsAsColumns(
            who.map((subject, at) =>
              directionAt(x[at] + own[subject], isUnequal && group[at] ? 0.4 : 0.2, random),
            ),
          ),
        },
      };
      const options = {
        response: ['y1', 'y2', 'y3'],
        space: 'direction' as const,
        formula: '~ x + group',
        contrasts: 'group',
        resamples: 100,
        seed,
        ...(visits > 1 && { subject: 'who' }),
      };
      const fits = [
        await fitIntrinsicRegression(arrays, { ...options, link: 'stereographic' }),
        await fitIntrinsicRegression(arrays, { ...options, link: 'stereographic', test: 'wald' }),
        await fitGeodesicRegression(arrays, options),
        await fitGeodesicRegression(arrays, { ...options, loss: 'tukey' }),
      ];
      return fits.map(({ tables }) => pOf(tables.tests));
    });
    rows.push([name, ...p.map((own) => rejected(own))]);
  }
  const template = arch(0, 4);
  const centre = await replicate(200, async (random, seed) => {
    const points = range(30).map(() => jittered(template, 1, random));
    const p = [];
    for (const centreTest of ['score', 'wald', 'geodesic'] as const)
      p.push(
        pOf(
          (await fitIntrinsicRegression({ points, template }, { centreTest, resamples: 100, seed }))
            .tables.tests,
        ),
      );
    return p;
  });
  return `${markdownTable(['Directions', 'Intrinsic `score`', '`wald`', 'Geodesic `l2`', '`tukey`'], rows)}\n\nThe share of p ≤ 0.05 for a group with no effect, beside a covariate that has one: 400 studies, or 200 with over 40 rows. A true \`template\` of 30 shapes is rejected in ${joined(centre.map((own) => rejected(own)))} of 200, by \`score\`, \`wald\` and \`geodesic\`.`;
}

export async function tensorRotations(): Promise<string> {
  const rows: string[][] = [];
  const cases: [string, number, number, number, 'score' | 'wald'][] = [
    ['None', 30, 0, 1, 'score'],
    ['None', 60, 0, 1, 'score'],
    ['None; a quarter are twice as variable', 40, 0, 2, 'score'],
    ['None, by `wald`', 30, 0, 1, 'wald'],
    ['10°', 40, Math.PI / 18, 1, 'score'],
  ];
  for (const [name, n, angle, ratio, test] of cases) {
    const group = range(n).map((at) => Number(at % (2 * ratio) === 0));
    const rates = await replicate(angle || test === 'wald' ? 40 : 300, async (random, seed) => {
      const parts = tensorParts(
        (subject) => angle * group[subject],
        [n, 12],
        random,
        (subject) => 0.15 * (group[subject] ? ratio : 1),
      );
      const arrays = {
        shape: [12, 1, 1] as Triple,
        covariates: { group, age: group.map((own) => own / 2 + random.normal()) },
      };
      const options = {
        formula: '~ group + age',
        contrasts: { group: 'group' },
        resamples: 100,
        threads: 1,
        seed,
      };
      const [[whole], [scalar]] = [
        (
          await fitIntrinsicMaps(
            { ...arrays, parts },
            { ...options, test, correction: ['fwe', 'tfce'] },
          )
        ).contrasts,
        (await fitGlm({ ...arrays, images: anisotropies(parts) }, { ...options, resamples: 0 }))
          .contrasts,
      ];
      return [
        shareAtMost(whole.p, 0.05),
        shareAtMost(whole.p, 0.01),
        ...[whole.corrected.fwe!, whole.corrected.tfce!].map(({ significant }) =>
          Number(significant > 0),
        ),
        shareAtMost(scalar.p, 0.05),
      ];
    });
    rows.push([
      name,
      String(n),
      ...rates.map((own, at) => (at === 4 && ratio > 1 ? '' : meanWithError(own))),
    ]);
  }
  return `${markdownTable(['Rotation', 'Subjects', 'p ≤ 0.05', 'p ≤ 0.01', 'Any p_fwe ≤ 0.05', 'Any p_tfce', '`glm` on FA: p ≤ 0.05'], rows)}\n\n300 studies of 12 voxels, or 40 in the last two rows.`;
}

export async function medialRates(): Promise<string> {
  const rows: string[][] = [];
  for (const link of ['exponential', 'angles'] as const) {
    const group = range(40).map((at) => at % 2);
    const rates = await replicate(100, async (random, seed) => {
      const atoms = group.map(() => range(2).map((atom) => medialAtom(atom, 0, random)));
      const { tests } = (
        await fitMedialRegression(
          { ...atomArrays(atoms), covariates: { group } },
          { formula: '~ group', link, resamples: 100, seed },
        )
      ).tables;
      const families = range(4).map((part) => tests.slice(2 * part, 2 * part + 2));
      return [
        ...families.map((own) => mean(own.map(({ p }) => Number(Number(p) <= 0.05)))),
        mean(
          families.map((own) => Number(own.some((row) => Number(row.p_fwe ?? row.p_fdr) <= 0.05))),
        ),
      ];
    });
    rows.push([`\`${link}\``, ...rates.map((own) => meanWithError(own))]);
  }
  const truth = [Math.PI / 2, 1, Math.PI, 1];
  const spoke = await replicate(200, (random) => {
    const design = range(120).map(() => Float64Array.of(1, random.normal()));
    const fits = fitSpoke(
      design.map((row) =>
        scattered(SPHERE, spokeAt(truth, row, [false, true]), Math.SQRT1_2, random),
      ),
      design,
      [false, true],
      0,
      1,
    );
    const errors = fits
      .flatMap(({ coefficients }) => [...coefficients])
      .map((own, at) => own - truth[at])
      .map((own, at) => (at === 2 ? Math.atan2(Math.sin(own), Math.cos(own)) : own));
    return Promise.resolve([
      ...errors.map((own) => own ** 2),
      Number(Math.abs(errors[3]) > 1.96 * norm(transpose(fits[1].influences)[1])),
    ]);
  });
  return `${markdownTable(['Link', 'Whole atom: p ≤ 0.05', 'Position', 'Radius', 'Spokes', 'Any corrected p of a family'], rows)}\n\n100 null studies of 40 subjects and two atoms. In 200 studies of the thesis's spoke, with 120 subjects, the RMS errors × 100 (in brackets, as the median implies) are ${spoke
    .slice(0, 4)
    .map(
      (own) =>
        `${(100 * Math.sqrt(mean(own))).toFixed(1)} (${(148 * Math.sqrt(quantile(own, 0.5))).toFixed(1)})`,
    )
    .join(
      ', ',
    )} against a published 7.6, 14.1, 14.9 and 8.3, and the Wald test's size is ${meanWithError(spoke[4])} against 0.052.`;
}
