// Null studies on real noise for the stages that flip signs. Their resamples cost far more than
// glm's, so each cell takes a part of the pool's locations.
import { InputError } from '../../src/common/errors.js';
import {
  type FieldArrays,
  type FieldFit,
  fitEmpiricalLikelihood,
  fitGee,
  fitMagee,
  fitMarm,
} from '../../src/index.js';
import { Random } from '../../src/math/probability/random.js';
import { mean, range } from '../../src/math/vectors.js';
import { markdownTable } from '../markdown.js';
import { checkedRate } from '../verdict.js';
import { enlarged, maskOf, outwards, slopes, varyingLocations } from './adaptive-designs.js';
import { hasData, NO_DATA, type Pool, poolOf } from './data.js';
import { sites, skewedCovariate, twoGroups, units } from './designs.js';
import { type Cell, STUDIES } from './suite.js';

const RESAMPLES = 100;
const UNCHECKED_STUDIES = 100;
const HIGHEST_RATE = 0.08;
const CORRECTIONS = ['fwe', 'fdr'] as const;

interface FlipCell extends Cell<{ family: 'binomial' }> {
  locations: number;
}

interface Options {
  formula: string;
  contrasts: string;
  subject?: string;
  errors: 'auto' | 'exchangeable';
}

export interface FlipSuite {
  fit(arrays: FieldArrays, options: Options): Promise<FieldFit>;
  cells: FlipCell[];
}

/** A patch of a surface; or else a run of voxels or nodes, which crosses both the core and the rim. */
function partOf(pool: Pool, count: number): number[] {
  if (pool.space.surface) return outwards(pool).slice(0, count);
  const inside = varyingLocations(pool);
  const start = Math.max(0, Math.floor((inside.length - count) / 2));
  return inside.slice(start, start + count);
}

interface Outcome {
  /** For each correction. A refused study finds nothing. */
  found: boolean[];
  untestedShare: number;
  isRefused: boolean;
}

async function runCell(
  { fit }: FlipSuite,
  { data, draw, options, locations }: FlipCell,
  errors: Options['errors'],
  studies: number,
): Promise<Outcome[]> {
  const pool = await poolOf(data);
  const space = { ...pool.space, mask: maskOf(pool, partOf(pool, locations)) };
  const outcomes: Outcome[] = [];
  for (const turn of range(studies)) {
    const { images, covariates, formula, contrast, subject } = draw(pool, new Random(20, turn));
    const settings = {
      ...options,
      ...(subject && { subject }),
      formula,
      contrasts: contrast,
      errors,
      correction: [...CORRECTIONS],
      resamples: RESAMPLES,
      seed: turn + 1,
      threads: 1,
    };
    try {
      const [result] = (await fit({ ...space, images, covariates }, settings)).contrasts;
      outcomes.push({
        found: CORRECTIONS.map((name) => result.corrected[name]!.significant > 0),
        untestedShare: (result.errors?.untested?.locations ?? 0) / locations,
        isRefused: false,
      });
    } catch (error) {
      if (!(error instanceof InputError && error.option === 'errors')) throw error;
      outcomes.push({ found: [], untestedShare: 1, isRefused: true });
    }
  }
  return outcomes;
}

const shareOf = (outcomes: Outcome[], test: (outcome: Outcome) => unknown): number =>
  mean(outcomes.map((outcome) => Number(Boolean(test(outcome)))));

export async function flipRow(suite: FlipSuite, cell: FlipCell): Promise<string[]> {
  const checked = await runCell(suite, cell, 'auto', STUDIES);
  const adapted = shareOf(checked, ({ untestedShare }) => untestedShare);
  // Where little is ever left out, the two procedures are all but the same.
  const unchecked =
    adapted > 0.1 ? await runCell(suite, cell, 'exchangeable', UNCHECKED_STUDIES) : undefined;
  const rates = CORRECTIONS.map((correction, at) => {
    const rateOf = (outcomes: Outcome[]): number => shareOf(outcomes, ({ found }) => found[at]);
    const rate = checkedRate({
      cell: `${cell.data}, ${cell.design}, ${correction}`,
      rate: rateOf(checked),
      replicates: STUDIES,
      bound: HIGHEST_RATE,
    });
    return unchecked ? `${rate} (${rateOf(unchecked).toFixed(2)})` : rate;
  });
  return [
    cell.data,
    cell.design,
    String(cell.locations),
    ...rates,
    adapted.toFixed(2),
    shareOf(checked, ({ isRefused }) => isRefused).toFixed(2),
    mean(checked.map(({ untestedShare }) => untestedShare)).toFixed(2),
  ];
}

export const FLIP_COLUMNS = [
  'Data',
  'Design',
  'Locations',
  ...CORRECTIONS,
  'Adapted',
  'Refused',
  'Untested',
];

export async function flipTable(suite: FlipSuite): Promise<string> {
  if (!hasData()) return NO_DATA;
  const rows = [];
  for (const cell of suite.cells) rows.push(await flipRow(suite, cell));
  return markdownTable(FLIP_COLUMNS, rows);
}

/** Makes each scan a subject, unless the design has repeats. */
function withSubjects(fit: FlipSuite['fit']): FlipSuite['fit'] {
  return (arrays, options) => {
    if (options.subject) return fit(arrays, options);
    const unit = range(arrays.images.length).map((row) => `u${row}`);
    const covariates = { ...arrays.covariates, unit };
    return fit({ ...arrays, covariates }, { ...options, subject: 'unit' });
  };
}

const LESIONS = {
  data: 'lesions',
  design: '20 v 111',
  draw: enlarged(twoGroups(20, 111)),
} as const;
const FEW_LESIONS = {
  data: 'lesions',
  design: '8 v 123',
  draw: enlarged(twoGroups(8, 123)),
} as const;
const RIM = { data: 'callosum', design: 'Skewed covariate', draw: skewedCovariate(28) } as const;
const SITES = { data: 'cord', design: 'Three makers, one ×2', draw: sites(80, 2) } as const;
const FAMILIES = { data: 'twins', design: '10 v 30 families', draw: units(10, 30) } as const;
const SLOPES = { data: 'msVisits', design: 'Slopes of 8 v 20', draw: slopes(8, 20) } as const;
const VARIABLE = { data: 'ms', design: '10 v 40, ×2', draw: twoGroups(10, 40, 2) } as const;
const BALANCED = { data: 'callosum', design: '14 v 14', draw: twoGroups(14, 14) } as const;

export const MARM_SUITE: FlipSuite = {
  fit: fitMarm,
  cells: [
    { ...LESIONS, locations: 150 },
    { ...FEW_LESIONS, locations: 150 },
    {
      ...FEW_LESIONS,
      design: '8 v 123, `binomial`',
      options: { family: 'binomial' },
      locations: 100,
    },
    { data: 'lesions', design: '30 v 30', draw: twoGroups(30, 30), locations: 100 },
    { data: 'lesions', design: '24 v 36', draw: twoGroups(24, 36), locations: 100 },
    { data: 'callosum', design: '2 v 26', draw: twoGroups(2, 26), locations: 150 },
    { ...RIM, locations: 150 },
    { data: 'thalamus', design: '15 v 65, ×2', draw: twoGroups(15, 65, 2), locations: 60 },
    { data: 'pain', design: '6 v 15', draw: twoGroups(6, 15), locations: 100 },
    { data: 'ms', design: '8 v 100', draw: twoGroups(8, 100), locations: 93 },
    { ...SITES, locations: 60 },
  ],
};

export const GEE_SUITE: FlipSuite = {
  fit: withSubjects(fitGee),
  cells: [
    { ...LESIONS, locations: 150 },
    { ...SLOPES, locations: 60 },
    { ...FAMILIES, locations: 60 },
    { ...RIM, locations: 150 },
    { ...VARIABLE, locations: 93 },
    { ...BALANCED, locations: 150 },
    { ...SITES, locations: 60 },
  ],
};

export const MAGEE_SUITE: FlipSuite = {
  fit: withSubjects(fitMagee),
  cells: [
    { ...LESIONS, locations: 100 },
    { ...SLOPES, locations: 40 },
    { ...FAMILIES, locations: 40 },
    { ...RIM, locations: 100 },
    { ...VARIABLE, locations: 40 },
    { ...BALANCED, locations: 60 },
    { ...SITES, locations: 30 },
  ],
};

export const LIKELIHOOD_SUITE: FlipSuite = {
  fit: fitEmpiricalLikelihood,
  cells: [
    { ...LESIONS, locations: 60 },
    { ...RIM, locations: 60 },
    { ...VARIABLE, locations: 30 },
    { ...FAMILIES, locations: 30 },
    { ...BALANCED, locations: 40 },
    { ...SITES, locations: 20 },
  ],
};
