import * as z from 'zod';
import { text } from '../../../../analysis/options/kinds.js';
import {
  fieldOptions,
  imageOptions,
  tableOptions,
} from '../../../../analysis/options/observations.js';

export const side = z.enum(['left', 'right', 'posterior', 'anterior', 'inferior', 'superior']);

/** The options that have nothing to do with files. */
export const samplingOptions = {
  nodes: z
    .int()
    .min(2)
    .max(1000)
    .default(100)
    .describe('How many equally spaced points to take along each streamline.'),
  weights: z
    .enum(['gaussian', 'inverse-distance', 'equal', 'median'])
    .default('gaussian')
    .describe(
      "How streamlines are combined at a node. gaussian and inverse-distance favour the bundle's core.",
    ),
  clean: z
    .number()
    .min(2)
    .optional()
    .describe(
      'Leave out streamlines that are this many standard deviations from the core or above the mean length, such as 4.',
    ),
  zeros: fieldOptions.zeros,
};

export const profileOptions = z.object({
  maps: z
    .record(text, imageOptions.images)
    .describe(
      "Each metric's name, with its images: one file, a {column} pattern, a glob, a list, or an earlier stage's output.",
    ),
  bundles: z
    .union([z.record(text, text), text, z.array(text).min(1)])
    .describe(
      "Each tract's name, with a .trk, .tck or .trx file for all or a {column} pattern. Or just files, globs or patterns: their names, or their TRX groups, then name the tracts.",
    ),
  ...tableOptions,
  table: text.optional().describe('A table with one row a scan, where there are several.'),
  match: imageOptions.match,
  missingImages: imageOptions.missingImages,
  ...samplingOptions,
  start: z
    .record(text, text)
    .optional()
    .describe(
      `A tract's name, with the end that is node 1: ${side.options.join(', ')}. By default the left, posterior or inferior end, by the tract's main axis.`,
    ),
});

export type ProfileOptions = z.output<typeof profileOptions>;
