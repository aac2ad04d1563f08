// Whether the reported error and spread of scalar-on-image can be believed.
import { existsSync } from 'node:fs';
import {
  type FitScalarOnImageOptions,
  fitScalarOnImage,
  scalarOnImage,
} from '../../../src/index.js';
import type { Rows } from '../../../src/math/matrices.js';
import type { Random } from '../../../src/math/probability/random.js';
import { dot, mean, range } from '../../../src/math/vectors.js';
import { markdownTable } from '../../markdown.js';
import { MS_PROFILES } from '../../refund.js';
import { meanWithError, replicate } from '../../replicates.js';
import { inScratch } from '../../scratch.js';
import { normals } from '../../simulator/prediction/predictors.js';
import { testError } from './prediction-tables.js';

const BLOCK = Float64Array.from(range(40), (at) => Number(at >= 10 && at < 20) / 3);
const METHODS = ['pls', 'ridge', 'total-variation'] as const;

function lineStudy(
  n: number,
  strength: number,
  random: Random,
): { images: Rows; covariates: Record<string, ArrayLike<number>> } {
  const images = range(n).map(() => normals(BLOCK.length, random));
  const age = normals(n, random);
  return {
    images,
    covariates: {
      age,
      y: images.map((image, at) => strength * dot(image, BLOCK) + age[at] + random.normal()),
    },
  };
}

export async function heldOutErrors(): Promise<string> {
  const rows: string[][] = [];
  for (const method of METHODS)
    for (const strength of [0, 1]) {
      const errors = await replicate(100, async (random) => {
        const fit = await fitScalarOnImage(lineStudy(60, strength, random), {
          outcome: 'y',
          formula: '~ age',
          method,
          threads: 1,
        });
        const least = Math.min(...fit.tables.tuning.map(({ deviance }) => Number(deviance)));
        return [
          (await testError(fit, lineStudy(500, strength, random))) ** 2,
          (fit.results.held_out as { deviance: number }).deviance,
          least,
        ];
      });
      rows.push([
        `\`${method}\``,
        strength ? 'A block' : 'None',
        ...errors.map((own) => meanWithError(own, 2)),
      ]);
    }
  return `${markdownTable(['Method', 'Effect', 'On new subjects', 'Reported', 'Least of the tuning curve'], rows)}\n\nMean squared errors in 100 studies of 60 subjects and 40 locations, with Monte Carlo errors.`;
}

export async function bootstrapCoverage(): Promise<string> {
  const rows: string[][] = [];
  for (const method of METHODS) {
    const shares = await replicate(100, async (random) => {
      const { maps, tables } = await fitScalarOnImage(lineStudy(100, 1, random), {
        outcome: 'y',
        formula: '~ age',
        method,
        bootstrap: 100,
        threads: 1,
      });
      const covered = (isIn: boolean): number =>
        mean(
          range(BLOCK.length)
            .filter((at) => BLOCK[at] > 0 === isIn)
            .map((at) => Number(maps.lower[at] <= BLOCK[at] && BLOCK[at] <= maps.upper[at])),
        );
      const { estimate, sd } = tables.coefficients[1] as Record<string, number>;
      return [covered(false), covered(true), Number(Math.abs(estimate - 1) <= 1.96 * sd)];
    });
    rows.push([`\`${method}\``, ...shares.map((own) => meanWithError(own, 2))]);
  }
  return `${markdownTable(['Method', 'Where there is no effect', 'In the block', 'A covariate ± 1.96 SD'], rows)}\n\n100 studies of 100 subjects, with 100 refits each.`;
}

export async function predictionOnRealData(): Promise<string> {
  if (!existsSync(MS_PROFILES)) return 'Skipped: it needs the real profiles.';
  const rows: string[][] = [];
  for (const method of [
    'ridge',
    'pls',
    'total-variation',
    'bilinear',
    'features',
  ] satisfies FitScalarOnImageOptions['method'][]) {
    const errors = await replicate(5, (_, turn) =>
      inScratch(async (output) => {
        const { results } = await scalarOnImage({
          profiles: MS_PROFILES,
          tracts: 'cca',
          where: 'visit == 1 & case == 1',
          outcome: 'pasat',
          method,
          seed: turn + 1,
          report: false,
          threads: 1,
          output,
        });
        return ['held_out', 'covariates_only'].map(
          (key) => (results[key] as { rmse: number }).rmse,
        );
      }),
    );
    rows.push([`\`${method}\``, ...errors.map((own) => meanWithError(own, 2))]);
  }
  return `${markdownTable(['Method', 'Held-out RMS error', 'Of the mean alone'], rows)}\n\nMeans over five assignments to folds, with their errors.`;
}
