import * as z from 'zod';
import { designOptions } from './design.js';
import { inferenceOptions } from './inference.js';
import { oneOrMore, text } from './kinds.js';
import { fieldOptions, imageOptions, tableOptions } from './observations.js';

export const profileOptions = {
  profiles: z
    .union([text, z.array(text).min(1), z.record(text, oneOrMore)])
    .describe(
      "Tract profiles: a file, a folder, a glob, a {column} pattern, a list of these, metrics' names with their files, or an earlier stage's output.",
    ),
  layout: z
    .enum(['auto', 'long', 'wide', 'matrix', 'tracula', 'tractseg'])
    .default('auto')
    .describe('How the profiles are laid out. matrix is that of FADTTS and DTIAtlasFiberAnalyzer.'),
  profileColumns: z
    .record(text, text)
    .optional()
    .describe(
      'Columns of the profiles that have unusual names: subject, session, tract, side, node, position, metric or value, each with its column.',
    ),
  tracts: oneOrMore.optional().describe('The tracts to analyse. By default, all.'),
  metrics: oneOrMore.optional().describe('The metrics to analyse. By default, all.'),
};

export const PROFILE_FILE_OPTIONS = [
  'profiles',
  'layout',
  'profileColumns',
  'tracts',
  'metrics',
  'match',
] as const;

/** The inputs of every stage that takes only profiles. */
export const tractInputOptions = {
  ...profileOptions,
  ...tableOptions,
  match: imageOptions.match.describe('How the profiles are paired with the rows of the table.'),
  zeros: fieldOptions.zeros.describe('Whether 0 is a value (the default) or means missing.'),
};

export const tractDesignOptions = {
  formula: designOptions.formula,
  contrasts: designOptions.contrasts,
};

export const alpha = inferenceOptions.alpha.describe(
  'The level of tests, and 1 minus that of bands.',
);

export const acrossTracts = z
  .boolean()
  .default(true)
  .describe(
    "Correct the nodes' p-values over all tracts and metrics together, not along each alone.",
  );

export type ProfileOptions = z.output<z.ZodObject<typeof profileOptions>>;
export type TractInputOptions = z.output<z.ZodObject<typeof tractInputOptions>>;

/** For stages that take either images or profiles. */
export const imagesOrProfiles = {
  images: imageOptions.images.optional().describe(imageOptions.images.description!),
  ...profileOptions,
  profiles: profileOptions.profiles
    .optional()
    .describe(`In place of "images". ${profileOptions.profiles.description}`),
  acrossTracts,
};

export const PROFILE_OUTPUTS = {
  'local, global, clusters':
    'With profiles, in place of the maps: a row for each node, for each tract, and for each stretch that survives a correction',
  null: "With profiles: each resample's greatest score over all that is corrected together",
};
