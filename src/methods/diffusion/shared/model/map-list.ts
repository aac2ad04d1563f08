// Which maps an analysis gives. It is known before any voxel is read.
import { MISFIT_TESTS } from '../../../../compute/signal/misfit.js';
import type { MisfitSettings } from './diagnostics/goodness-of-fit.js';
import { OUTLIER_LIMIT } from './diagnostics/outliers.js';
import { type FitSettings, isLogLinear } from './fit-link.js';
import type { Link, Quantity } from './links/link.js';

export const FLAGS = { negative: 1, unconverged: 2, flawed: 4, unfitted: 8 } as const;

export interface SignalSettings extends FitSettings, MisfitSettings {
  /** The link's quantities that are not wanted. */
  omitted: string[];
  standardErrors: boolean;
  diagnostics: ('outliers' | 'goodness-of-fit')[];
  alpha: number;
}

export interface MapSpec extends Omit<Quantity, 'hasError'> {
  encoding?: 'p' | 'logp' | 'flags';
}

export const SIGMA: MapSpec = { key: 'sigma', description: 'noise standard deviation' };

export const FLAG_MAP: MapSpec = {
  key: 'flags',
  description: 'sum of 1 negative, 2 not converged, 4 flawed signal, 8 not fitted',
  encoding: 'flags',
};

export function fittedMask(flags: ArrayLike<number>): Float32Array {
  const mask = new Float32Array(flags.length);
  for (let voxel = 0; voxel < mask.length; voxel++)
    mask[voxel] = flags[voxel] & FLAGS.unfitted ? 0 : 1;
  return mask;
}

/** How many voxels carry each flag. */
export function countFlags(map: ArrayLike<number>): Record<keyof typeof FLAGS, number> {
  const tally = new Int32Array(16);
  for (let voxel = 0; voxel < map.length; voxel++) tally[map[voxel]]++;
  const counts = Object.entries(FLAGS).map(([name, bit]) => [
    name,
    tally.reduce((sum, count, flags) => sum + (flags & bit ? count : 0), 0),
  ]);
  return Object.fromEntries(counts) as Record<keyof typeof FLAGS, number>;
}

function misfitMaps(test: string): MapSpec[] {
  return [
    { key: `${test}.stat`, description: `${test.toUpperCase()} misfit statistic` },
    ...['', '_fdr', '_fwe'].flatMap((suffix): MapSpec[] => {
      const about = `${test.toUpperCase()}, ${suffix.slice(1) || 'uncorrected'}`;
      return [
        { key: `${test}.p${suffix}`, description: `p, ${about}`, encoding: 'p' },
        { key: `${test}.logp${suffix}`, description: `-log10 p, ${about}`, encoding: 'logp' },
      ];
    }),
  ];
}

export function listMaps(link: Link, settings: SignalSettings, sigmaIsGiven: boolean): MapSpec[] {
  const quantities = link.quantities.filter(({ key }) => !settings.omitted.includes(key));
  const isLikelihood = !isLogLinear(settings.method);
  const maps: MapSpec[] = [...quantities, SIGMA, FLAG_MAP];
  if (isLikelihood)
    maps.push({
      key: 'log_likelihood',
      description: 'log-likelihood, up to a term in the data alone',
    });
  if (settings.standardErrors) {
    const smooth = [
      ...quantities.filter(({ hasError }) => hasError),
      ...(isLikelihood && !sigmaIsGiven ? [SIGMA] : []),
    ];
    maps.push(
      ...smooth.map(({ key, components }) => ({
        key: `${key}_se`,
        components,
        description: `standard error of ${key}`,
      })),
    );
  }
  if (settings.diagnostics.includes('outliers')) {
    const components = link.pilot.length;
    maps.push(
      { key: 'residuals', description: 'standardised residuals', components },
      { key: 'cook', description: "Cook's distances", components },
      { key: 'outlier_count', description: `residuals beyond ${OUTLIER_LIMIT}` },
    );
  }
  if (settings.diagnostics.includes('goodness-of-fit'))
    maps.push(...MISFIT_TESTS.flatMap(misfitMaps));
  return maps;
}
