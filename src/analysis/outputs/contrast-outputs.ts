// The files of one contrast. One list gives both their names beforehand and their content after.
import type { Domain } from '../../domain/domain.js';
import type { ImageMeaning } from '../../io/nifti/write.js';
import { writeTable } from '../../io/table.js';
import type { Corrected, PValues } from '../../stats/corrections/corrections.js';
import type { Correction, InferenceSettings } from '../../stats/corrections/settings.js';
import type { ContrastResult } from '../../stats/glm/glm.js';
import { mapFile, type Space } from '../spaces/space.js';
import { fileLabels } from './labels.js';

export interface ContrastOutput {
  /** Follows the contrast's name and a dot. */
  key: string;
  /** Follows `contrast-<label>_`. */
  file(space: Space): string;
  isNeeded?: (result: ContrastResult) => boolean;
  write(path: string, result: ContrastResult, space: Space, domain: Domain): Promise<void>;
}

export function dfRange({ df }: ContrastResult): [least: number, most: number] {
  let least = Infinity;
  let most = 0;
  for (const value of df)
    if (!Number.isNaN(value)) [least, most] = [Math.min(least, value), Math.max(most, value)];
  return [least, most];
}

function dfVaries(result: ContrastResult): boolean {
  const [least, most] = dfRange(result);
  return least < most;
}

function map(
  key: string,
  entities: string,
  content: (result: ContrastResult) => [Float64Array, ImageMeaning],
  outside = 0,
): ContrastOutput {
  return {
    key,
    file: (space) => mapFile(space, `stat-${entities}`),
    write: (path, result, space, domain) =>
      space.writeMap(path, domain, ...content(result), outside),
  };
}

/** A header has room for one df. Where they vary, a viewer that trusted it would show a wrong p. */
function statisticMeaning(result: ContrastResult): ImageMeaning {
  const { statistic, numeratorDf } = result;
  if (dfVaries(result))
    return { description: `${statistic}; degrees of freedom vary: see the df map` };
  const [df] = dfRange(result);
  if (df === Infinity)
    return {
      description:
        statistic === 't'
          ? 'signed root of a chi-squared statistic'
          : `chi-squared statistic over ${numeratorDf}`,
    };
  return {
    intent: statistic,
    parameters: statistic === 't' ? [df] : [numeratorDf, df],
    description: statistic,
  };
}

function pMaps(correction: Correction | undefined, oneMinusP: boolean): ContrastOutput[] {
  const key = correction ? `_${correction.replace('-', '_')}` : '';
  const entity = correction ? `_desc-${correction.replace('-', '')}` : '';
  const values = (result: ContrastResult): PValues =>
    correction ? result.corrected[correction]! : result;
  const about = (encoding: string, { tail }: ContrastResult): string =>
    `${encoding}, ${correction ?? 'uncorrected'}, tail ${tail}`;
  const maps = [
    map(
      `p${key}`,
      `p${entity}`,
      (result) => [values(result).p, { intent: 'p', description: about('p', result) }],
      1,
    ),
    map(`logp${key}`, `logp${entity}`, (result) => [
      values(result).logp,
      { intent: 'logp', description: about('-log10 p', result) },
    ]),
    map(`one_minus_p${key}`, `oneMinusP${entity}`, (result) => [
      values(result).p.map((p) => 1 - p),
      { description: about('1 - p', result) },
    ]),
  ];
  return oneMinusP ? maps : maps.slice(0, 2);
}

function correctionsOf({ corrected }: ContrastResult): [Correction, Corrected][] {
  return Object.entries(corrected) as [Correction, Corrected][];
}

function writeClusters(path: string, result: ContrastResult, { cluster }: Space): Promise<void> {
  const rows = correctionsOf(result).flatMap(([correction, { clusters }]) =>
    clusters.map(({ size, extent, peak, position, p }, index) => [
      correction,
      index + 1,
      size,
      extent,
      ...position,
      result.stat[peak],
      result.z[peak],
      result.p[peak],
      p,
    ]),
  );
  const columns = [
    'correction',
    'cluster',
    cluster.count,
    cluster.extent,
    'x',
    'y',
    'z',
    'peak_stat',
    'peak_z',
    'peak_p',
    'p_corrected',
  ];
  return writeTable(path, columns, rows);
}

function writeNulls(path: string, result: ContrastResult): Promise<void> {
  const nulls = correctionsOf(result).filter(([, { nullMaxima }]) => nullMaxima);
  const rows = Array.from({ length: result.resampling!.count }, (_, shuffle) =>
    nulls.map(([, { nullMaxima }]) => nullMaxima![shuffle]),
  );
  return writeTable(
    path,
    nulls.map(([correction]) => correction),
    rows,
  );
}

function signedTfce({ corrected, z, tail, maps }: ContrastResult): Float64Array {
  return corrected.tfce!.scores!.map((score, location) =>
    tail === 'both' && (maps?.height ?? z)[location] < 0 ? -score : score,
  );
}

export function contrastOutputs(
  statistic: 't' | 'F',
  further: readonly [key: string, description: string][],
  { correction, oneMinusP }: InferenceSettings & { oneMinusP: boolean },
): ContrastOutput[] {
  const outputs: ContrastOutput[] = [];
  if (statistic === 't') {
    outputs.push(
      map('effect', 'effect', ({ effect }) => [
        effect!,
        { intent: 'estimate', description: 'effect' },
      ]),
      map('se', 'se', ({ se }) => [se!, { intent: 'estimate', description: 'standard error' }]),
    );
  }
  outputs.push(
    map('stat', statistic, (result) => [result.stat, statisticMeaning(result)]),
    {
      ...map('df', 'df', ({ df }) => [df, { description: 'residual degrees of freedom' }]),
      isNeeded: dfVaries,
    },
    map('z', 'z', ({ z }) => [z, { intent: 'z', description: 'z' }]),
    ...[undefined, ...correction].flatMap((name) => pMaps(name, oneMinusP)),
    { key: 'clusters', file: () => 'clusters.tsv', write: writeClusters },
  );
  if (correction.includes('tfce'))
    outputs.push(map('tfce', 'tfce', (result) => [signedTfce(result), { description: 'TFCE' }]));
  if (correction.some((name) => name !== 'fdr'))
    outputs.push({ key: 'null', file: () => 'null.tsv', write: writeNulls });
  const labels = fileLabels(further.map(([key]) => key));
  return [
    ...outputs,
    ...further.map(([key, description], at) => ({
      ...map(key, labels[at], ({ maps }) => [maps![key], { description }]),
      isNeeded: ({ maps }: ContrastResult) => maps?.[key] !== undefined,
    })),
  ];
}
