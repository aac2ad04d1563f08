// From a stage's options and one scan's acquisition to the analysis of that scan.
import type { PerRow } from '../../../analysis/inputs/study.js';
import { InputError, type Warn } from '../../../common/errors.js';
import { counted } from '../../../common/wording.js';
import {
  BASELINE_B,
  checkBValues,
  findShells,
  type Frame,
  type Gradients,
  inFrame,
  type Shell,
  unitGradients,
} from '../../../domain/gradients.js';
import type { Grid, Triple } from '../../../domain/grid.js';
import { range } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import {
  analyseScan,
  checkAnalysis,
  hasSharedTask,
  type Scan,
  type ScanResult,
  type StreamedFit,
  streamedFit,
} from './model/analyse.js';
import { BACKGROUND_MAPS, fitBackground } from './model/background-noise.js';
import { compartmentLink } from './model/links/compartments.js';
import type { Link } from './model/links/link.js';
import { adcLink, linearLink, t1Link, t2Link } from './model/links/scalar-links.js';
import { tensorLink } from './model/links/tensor.js';
import { listMaps, type MapSpec, type SignalSettings } from './model/map-list.js';
import type { FitOptions } from './options.js';
import { TENSOR_EXTRAS } from './options.js';

/** What both stages come down to. */
export interface ModelChoice
  extends SignalSettings, Pick<FitOptions, 'autoMask' | 'frame' | 'excludeVolumes'> {
  link: 'tensor' | 'adc' | 't1' | 't2' | 'linear' | 'background';
  compartments: number;
}

/** One entry a volume. Only what the link needs is there. */
export interface Acquisition {
  bvals?: PerRow<number>;
  bvecs?: PerRow<number[]> & { frame: Frame };
  times?: PerRow<number>;
  design?: PerRow<number[]>;
}

export const NEEDS: Record<ModelChoice['link'], (keyof Acquisition)[]> = {
  adc: ['bvals'],
  tensor: ['bvals', 'bvecs'],
  t1: ['times'],
  t2: ['times'],
  linear: ['design'],
  background: [],
};

export interface ScanAnalysis {
  /** Those that are used. */
  volumes: number[];
  acquisition?: Acquisition;
  shells?: Shell[];
  /** As they were given. Directions are 0 where there are none. */
  gradients?: Gradients;
  maps: MapSpec[];
  run: (scan: Scan, context: ModelContext) => Promise<ScanResult>;
  /** Whether `run` has a task that shards can divide. */
  isShareable: boolean;
  /** Set if the signals need not all be in memory. */
  stream?: StreamedFit;
}

const MOST_VOLUMES = 5000;

export function omittedMaps(asked: readonly string[] = []): string[] {
  return TENSOR_EXTRAS.filter((name) => !asked.includes(name) && !asked.includes('all')).map(
    (name) => name.replace('-', '_'),
  );
}

export function keptVolumes(
  { excludeVolumes = [] }: Pick<ModelChoice, 'excludeVolumes'>,
  count: number,
  source: string,
): number[] {
  const excluded = [excludeVolumes].flat();
  if (count > MOST_VOLUMES)
    throw new InputError(
      `${source} has ${counted(count, 'volume')}, and the limit is ${MOST_VOLUMES}. Split it.`,
    );
  const kept = range(count).filter((volume) => !excluded.includes(volume));
  if (kept.length > 0 && excluded.every((volume) => volume < count)) return kept;
  throw new InputError(
    `${source} has volumes 0 to ${count - 1}. Exclude only some of those.`,
    'excludeVolumes',
  );
}

function diffusionLink(
  choice: ModelChoice,
  { bvals, bvecs }: Acquisition,
  volumes: number[],
  grid: Grid,
  warn: Warn,
): { link: Link } & Pick<ScanAnalysis, 'shells' | 'gradients'> {
  const { source, values } = bvals!;
  checkBValues(values, source, warn);
  const gradients = bvecs && unitGradients(values, bvecs.values, volumes, bvecs.source, warn);
  const shells = findShells(gradients?.bValues ?? values);
  const single = gradients
    ? tensorLink(inFrame(gradients, bvecs.frame, choice.frame ?? 'world', grid), bvecs.source)
    : adcLink(values, source);
  const { compartments } = choice;
  const scheme = {
    shells,
    gradients: gradients ?? { bValues: values, directions: values.map((): Triple => [0, 0, 0]) },
  };
  if (compartments === 1) return { link: single, ...scheme };
  if (!gradients && new Set(values).size < 2 * compartments) {
    throw new InputError(
      `${source} has ${counted(new Set(values).size, 'different b-value')}, and ${compartments} compartments need ${2 * compartments}. Fit fewer.`,
      'compartments',
    );
  }
  if (gradients && shells.filter(({ b }) => b > BASELINE_B).length < 2) {
    warn(
      `${source} has one shell, on which a tensor's size and its fraction cannot be told apart. Trust only the directions.`,
    );
  }
  return { link: compartmentLink(single, compartments), ...scheme };
}

function otherLink({ link }: ModelChoice, { times, design }: Acquisition): Link {
  if (design) return linearLink(design.values, design.source);
  if (!times!.values.every((time) => time >= 0 && time < Infinity))
    throw new InputError(`${times!.source} holds a negative time. Correct it.`, 'times');
  return (link === 't1' ? t1Link : t2Link)(times!.values, times!.source);
}

/** What the link needs, for the volumes that are kept. */
export function keptEntries(
  link: ModelChoice['link'],
  given: Acquisition,
  volumes: readonly number[],
  scan: { source: string; volumes: number },
): Acquisition {
  const entries = NEEDS[link].map((name) => {
    const perRow: PerRow<unknown> | undefined = given[name];
    if (!perRow)
      throw new InputError(
        `The ${link} link needs "${name}", with an entry for each volume. Give it.`,
        name,
      );
    if (perRow.values.length === scan.volumes)
      return [name, { ...perRow, values: volumes.map((volume) => perRow.values[volume]) }];
    throw new InputError(
      `${scan.source} has ${counted(scan.volumes, 'volume')}, but ${perRow.source} describes ${perRow.values.length}. Give one entry for each volume, even those that are excluded.`,
      name,
    );
  });
  return Object.fromEntries(entries) as Acquisition;
}

export function planAnalysis(
  choice: ModelChoice,
  given: Acquisition,
  scan: { source: string; grid: Grid; volumes: number; hasSigma: boolean },
  warn: Warn,
): ScanAnalysis {
  const volumes = keptVolumes(choice, scan.volumes, scan.source);
  if (choice.link === 'background')
    return {
      volumes,
      maps: BACKGROUND_MAPS,
      isShareable: false,
      run: (voxels) => Promise.resolve(fitBackground(voxels.signals)),
    };
  const acquisition = keptEntries(choice.link, given, volumes, scan);
  const { link, ...scheme } = acquisition.bvals
    ? diffusionLink(choice, acquisition, volumes, scan.grid, warn)
    : { link: otherLink(choice, acquisition) };
  checkAnalysis(link, choice, scan.hasSigma, scan.source, warn);
  const stream = streamedFit(link, choice);
  const run: ScanAnalysis['run'] =
    stream ?? ((voxels, context) => analyseScan(link, voxels, choice, context));
  return {
    volumes,
    acquisition,
    ...scheme,
    maps: listMaps(link, choice, scan.hasSigma),
    run,
    isShareable: hasSharedTask(link, choice),
    stream,
  };
}
