import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { shortNumber } from '../../../src/common/wording.js';
import {
  fieldAlignment,
  fitShapeTest,
  geodesicRegression,
  intrinsicRegression,
  shapeClusters,
  shapeTest,
} from '../../../src/index.js';
import { rowsOf } from '../../../src/math/matrices.js';
import { markdownTable } from '../../markdown.js';
import { fromShapes, hasRPackage } from '../../peers.js';
import { inScratch } from '../../scratch.js';

export const SHAPES = resolve('../shared/data/shapes');

export function filesOf(name: string): { landmarks: string; table: string } {
  return {
    landmarks: join(SHAPES, name, 'landmarks.csv'),
    table: join(SHAPES, name, 'subjects.csv'),
  };
}

/** An R script that runs `testmeanshapes` on a data set, and prints Goodall's F and its permutation p. */
export function peerScript(name: string, column: string, permutations: number): string {
  const { landmarks, table } = filesOf(name);
  return `options(rgl.useNULL = TRUE); suppressMessages(library(shapes)); set.seed(1)
    rows <- read.csv(${JSON.stringify(landmarks)}); group <- factor(read.csv(${JSON.stringify(table)})$${column})
    all <- aperm(array(t(rows[-(1:2)]), c(ncol(rows) - 2, max(rows$landmark), length(group))), c(2, 1, 3))
    invisible(capture.output(fit <- testmeanshapes(all[, , group == levels(group)[1]], all[, , group == levels(group)[2]], resamples = ${permutations})))
    cat(signif(c(fit$G, fit$G.pvalue), 4), sep = ", ")`;
}

export function shapesOnRealData(): Promise<string> {
  if (!existsSync(SHAPES) || !hasRPackage('shapes'))
    return Promise.resolve("Skipped: this needs ../shared/data and R's shapes.");
  return inScratch(async (folder) => {
    const run = { output: join(folder, 'out'), force: true, report: false };
    const rows = [] as string[][];
    const tested = ({ results }: { results: Record<string, unknown> }): string =>
      (results.tests as { test?: string; contrast?: string; stat: number; p: number }[])
        .map(
          ({ test, contrast, stat, p }) =>
            `${contrast ?? test} ${shortNumber(stat, 5)}, p ${shortNumber(p, 2)}`,
        )
        .join('; ');
    for (const [name, group, published] of [
      ['schizophrenia', 'group', 'Goodall 1.89, p 0.04'],
      ['gorillas', 'sex', 'Hotelling 26.47'],
      ['brains', 'sex', ''],
    ]) {
      const peer = execFileSync('Rscript', ['-e', peerScript(name, group, 300)], {
        encoding: 'utf8',
      });
      rows.push([
        name,
        `${published && `${published}. `}R: Goodall ${peer.trim()}`,
        tested(
          await shapeTest({
            ...filesOf(name),
            ...run,
            group,
            tests: name === 'brains' ? 'goodall' : ['goodall', 'hotelling'],
          }),
        ),
      ]);
    }
    const skulls = rowsOf(
      fromShapes('aperm(panf.dat, c(2, 1, 3)), aperm(panm.dat, c(2, 1, 3))'),
      16,
    );
    const sexes = await fitShapeTest(
      {
        points: skulls.map((own) => rowsOf(own, 2)),
        covariates: { sex: skulls.map((_, at) => Number(at >= 26)) },
      },
      { group: 'sex', tests: 'james', resamples: 10_000 },
    );
    rows.push(['chimpanzees', 'James 24.356, p 0.245 (1,000 resamples)', tested(sexes)]);
    const growth = { ...filesOf('rats'), ...run, formula: '~ log(age_days)', subject: 'rat' };
    rows.push([
      'rats, by log age',
      'Strong growth',
      `Geodesic: ${tested(await geodesicRegression(growth))}. Intrinsic: ${tested(await intrinsicRegression(growth))}`,
    ]);
    const steroids = await fieldAlignment({
      points: filesOf('steroids').landmarks,
      table: filesOf('steroids').table,
      ...run,
      range: Math.sqrt(8.67),
      sweeps: 1000,
    });
    const passes = steroids.results.similarity_by_pass as number[];
    rows.push([
      'steroids',
      'Converges in 9 passes',
      `Mean Carbo index ${shortNumber(passes[0])}, and ${shortNumber(passes.at(-1)!)} after ${passes.length - 1} passes`,
    ]);
    const outlines = {
      ...filesOf('adhd200-corpus-callosum'),
      ...run,
      formula: '~ gender + age',
      compare: 'phenotype',
    };
    for (const options of [{ clusters: 4, factors: 2 }, {}])
      rows.push([
        `647 callosal outlines, ${'clusters' in options ? "the paper's sizes" : 'defaults'}`,
        'clusters' in options ? '239, 98, 64 and 246; 0.86 against diagnosis' : '',
        (await shapeClusters({ ...outlines, ...options })).findings.join(' '),
      ]);
    return markdownTable(['Data', 'Published, and the peer', 'Ours'], rows);
  });
}
