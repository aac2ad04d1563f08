// One scan, from its signals to every map that was asked for.
import { InputError, type Warn } from '../../../../common/errors.js';
import { counted } from '../../../../common/wording.js';
import { MISFIT_TESTS } from '../../../../compute/signal/misfit.js';
import type { SignalData, Sliceable } from '../../../../compute/signal/signal-model.js';
import type { Row } from '../../../../domain/field.js';
import type { VoxelDomain } from '../../../../domain/voxel-domain.js';
import type { ModelContext } from '../../../../stats/context.js';
import { pValuesFromShares } from '../../../../stats/corrections/corrections.js';
import { testGoodnessOfFit } from './diagnostics/goodness-of-fit.js';
import { findOutliers, type OutlierCount } from './diagnostics/outliers.js';
import { fitLink, isLogLinear, type LinkFits, logLinearModel, type Series } from './fit-link.js';
import { fitMaps } from './fit-maps.js';
import { type FitTask, streamFits } from './fits.js';
import type { Link } from './links/link.js';
import { countFlags, FLAGS, listMaps, type SignalSettings } from './map-list.js';
import { standardErrors } from './standard-errors.js';
import { VoxelLikelihood } from './voxel-likelihood.js';

export interface Scan extends Series {
  domain: VoxelDomain;
  /** The number by which the user knows each measurement. */
  volumes: number[];
}

export interface ScanResult {
  /** Each map's components, with one value a voxel of the domain. */
  maps: Map<string, Row[]>;
  /** How many voxels carry each flag. */
  flagged: Record<keyof typeof FLAGS, number>;
  outliers?: OutlierCount[];
}

/** Building the Cramér-von Mises kernel takes the cube of this many steps. */
const MOST_TESTED_VOLUMES = 600;
/** With fewer spare measurements, residuals say too little to be judged. */
const FEWEST_DIAGNOSED_DF = 10;

/** Refuses what the number of measurements cannot support. */
export function checkAnalysis(
  link: Link,
  settings: SignalSettings,
  sigmaIsGiven: boolean,
  source: string,
  warn: Warn,
): void {
  const [{ design }] = link.terms;
  const df = design.length - design[0].length;
  const counts = `${source} has ${counted(design.length, 'volume')} for ${counted(design[0].length, 'parameter')}`;
  if (df < 0) throw new InputError(`${counts}. Fit a simpler model.`);
  if (settings.diagnostics.length > 0 && df < FEWEST_DIAGNOSED_DF) {
    throw new InputError(
      `${counts}, and diagnostics need ${FEWEST_DIAGNOSED_DF} to spare. Leave out "diagnostics".`,
      'diagnostics',
    );
  }
  if (df === 0 && !sigmaIsGiven) {
    warn(
      `${counts}, so the fit is exact: sigma and standard errors are unknown, and noise is not allowed for. Give "sigma" if you know it.`,
    );
  }
  if (!settings.diagnostics.includes('goodness-of-fit')) return;
  if (design.length > MOST_TESTED_VOLUMES) {
    throw new InputError(
      `${counts}, and the goodness-of-fit tests take at most ${MOST_TESTED_VOLUMES}. Leave them out, or use "exclude-volumes".`,
      'diagnostics',
    );
  }
  if (settings.resamples < 2)
    throw new InputError(
      'The goodness-of-fit tests need resamples. Raise "resamples".',
      'resamples',
    );
}

/** Only fits of several compartments take long enough to be worth the size of their checkpoint. */
function checkpointOfFits(link: Link, settings: SignalSettings): FitTask['checkpoint'] {
  if (link.squares.length < 2 || isLogLinear(settings.method)) return 'none';
  return settings.diagnostics.includes('goodness-of-fit') ? 'whole' : 'shared';
}

export function hasSharedTask(link: Link, settings: SignalSettings): boolean {
  return (
    settings.diagnostics.includes('goodness-of-fit') ||
    checkpointOfFits(link, settings) === 'shared'
  );
}

async function diagnose(
  link: Link,
  scan: Scan,
  linkFits: LinkFits,
  settings: SignalSettings,
  result: ScanResult,
  context: ModelContext,
): Promise<void> {
  // Residuals are judged against a noise model, which a fit to the logarithm does not have.
  const noise = isLogLinear(settings.method) ? 'rician' : settings.method;
  const fits =
    noise === settings.method
      ? linkFits
      : await fitLink(link, scan, { ...settings, method: noise }, context);
  const likelihood = new VoxelLikelihood(link, noise, scan, fits);
  if (settings.diagnostics.includes('outliers')) {
    const { maps, table } = await findOutliers(likelihood, scan.domain, scan.volumes, context);
    for (const [key, columns] of Object.entries(maps)) result.maps.set(key, columns);
    result.outliers = table;
  }
  if (!settings.diagnostics.includes('goodness-of-fit')) return;
  // Against a sigma from elsewhere the second residuals are too skewed, and CK2 and CM2 reject too often.
  const free = { signals: scan.signals };
  const tested = scan.sigma
    ? new VoxelLikelihood(
        link,
        noise,
        free,
        await fitLink(
          link,
          free,
          { ...settings, method: noise },
          context,
          checkpointOfFits(link, settings),
        ),
      )
    : likelihood;
  const tests = await testGoodnessOfFit(
    tested,
    link.covariates,
    scan.domain.size,
    settings,
    context,
  );
  tests.forEach((maps, test) => {
    for (const [key, values] of Object.entries(maps)) {
      result.maps.set(`${MISFIT_TESTS[test]}.${key}`, [values]);
      if (key !== 'stat')
        result.maps.set(`${MISFIT_TESTS[test]}.log${key}`, [pValuesFromShares(values).logp]);
    }
  });
}

export type StreamedFit = (
  data: SignalData<Sliceable>,
  context: ModelContext,
) => Promise<ScanResult>;

/** The whole analysis, if it needs each voxel only once. Touching less memory makes it much quicker. */
export function streamedFit(link: Link, settings: SignalSettings): StreamedFit | undefined {
  const { method, positiveDefinite, standardErrors, diagnostics } = settings;
  if (!isLogLinear(method) || positiveDefinite || standardErrors || diagnostics.length > 0)
    return undefined;
  return async (data, context) => {
    const { maps, flags, describe } = fitMaps(
      link,
      data,
      new Set(listMaps(link, settings, false).map(({ key }) => key)),
    );
    await streamFits(logLinearModel(link, method), data, { key: 'Fitting' }, context, describe);
    return { maps, flagged: countFlags(flags) };
  };
}

export async function analyseScan(
  link: Link,
  scan: Scan,
  settings: SignalSettings,
  context: ModelContext,
): Promise<ScanResult> {
  const keys = new Set(listMaps(link, settings, scan.sigma !== undefined).map(({ key }) => key));
  const { method } = settings;
  const { maps, flags, describe } = fitMaps(link, scan, keys);
  const fits = await fitLink(link, scan, settings, context, checkpointOfFits(link, settings));
  describe(fits, 0, flags.length);
  for (const voxel of fits.constrained) flags[voxel] |= FLAGS.negative;
  if (keys.has('log_likelihood')) maps.set('log_likelihood', [fits.logLikelihood]);
  if (settings.standardErrors)
    for (const [key, columns] of await standardErrors(link, method, scan, fits, keys, context))
      maps.set(key, columns);
  const result: ScanResult = { maps, flagged: countFlags(flags) };
  if (settings.diagnostics.length > 0) await diagnose(link, scan, fits, settings, result, context);
  return result;
}
