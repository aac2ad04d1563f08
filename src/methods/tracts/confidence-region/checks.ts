// What the confidence-region stage refuses before it starts, and what it warns of afterwards.
import type { TractStudy } from '../../../analysis/tract/study.js';
import { InputError, type Warn } from '../../../common/errors.js';
import { counted, grouped, listSome, quote } from '../../../common/wording.js';
import type { Contrast } from '../../../stats/design/contrasts.js';
import type { CurveChoices } from './model/estimate-curves.js';
import type { RegionModelOptions } from './options.js';
import type { CurveResult } from './tables.js';

export type RegionOptions = Omit<RegionModelOptions, 'nullValue'> &
  CurveChoices & { contrasts?: unknown };

/** Smoothing forms a matrix of nodes by nodes, and the eigenproblem can be as large. */
const MOST_NODES = 2000;

/** Default contrasts come from the formula, where a factor may be there only to be adjusted for. */
export function singleContrasts(
  contrasts: readonly Contrast[],
  areDefault: boolean,
  warn: Warn,
): Contrast[] {
  const single = contrasts.filter(({ weights }) => weights.length === 1);
  const joint = contrasts
    .filter((contrast) => !single.includes(contrast))
    .map(({ name }) => quote(name));
  if (joint.length === 0) return single;
  const cause = `A confidence region is for one curve, but ${listSome(joint)} would test several at once.`;
  const remedy = 'Give "contrasts" such as site[b] - site[a], or use varying-coefficient.';
  if (!areDefault || single.length === 0) throw new InputError(`${cause} ${remedy}`, 'contrasts');
  warn(`${cause} That is adjusted for, and not tested. ${remedy}`);
  return single;
}

export function checkStudy(
  { subject, blocks, tracts }: TractStudy,
  { nullValue, alpha, resamples, band }: RegionOptions,
): void {
  if (subject !== undefined && !blocks)
    throw new InputError(
      `Every scan has the same ${quote(subject)}, so the variance is unknown. Name another column.`,
      'subject',
    );
  if (band === 'degras' && alpha * resamples < 5)
    throw new InputError(
      `${counted(resamples, 'resample')} cannot set a band at an "alpha" of ${alpha}, which needs ${grouped(Math.ceil(5 / alpha))}. Ask for more, or set "band" to ellipsoid or none.`,
      'resamples',
    );
  for (const { name, nodes } of tracts) {
    const size = `${quote(name)} has ${counted(nodes.length, 'node')}`;
    if (nodes.length > MOST_NODES)
      throw new InputError(
        `${size}, and the limit is ${grouped(MOST_NODES)}. Resample its profiles.`,
        'profiles',
      );
    if (typeof nullValue !== 'number' && nullValue.length !== nodes.length)
      throw new InputError(
        `${size}, but the null curve has ${counted(nullValue.length, 'value')}. Give one for each node, or fit that tract alone.`,
        'nullValue',
      );
  }
}

/** Why this test's p may be too small, with the remedy. */
export function doubtAbout(
  { curve, region }: CurveResult,
  options: RegionOptions,
): string | undefined {
  if (region.isUnsafe)
    return `There are too few subjects for "calibration: ${region.calibration}". Set it to auto`;
  if (options.region === 'mahalanobis' && region.df.length ** 2 > curve.errorDf)
    return 'The mahalanobis region needs more subjects for so many components. Ask for fewer "components", or use the ellipsoid';
  return undefined;
}
