import * as z from 'zod';
import { text } from '../../../analysis/options/kinds.js';
import {
  fieldOptions,
  imageOptions,
  imageSet,
  tableOptions,
} from '../../../analysis/options/observations.js';
import { profileOptions, samplingOptions } from '../shared/bundles/options.js';

const share = z.number().min(0).max(1);

/** The options that have nothing to do with files. */
export const atlasOptions = {
  reach: z
    .number()
    .positive()
    .max(10)
    .default(3)
    .describe('An end belongs to the nearest labelled voxel or vertex within so many mm.'),
  minLength: z.number().min(0).default(10).describe('Of a streamline, in mm.'),
  maxLength: z.number().positive().default(250).describe('Of a streamline, in mm.'),
  outlierDistance: z
    .number()
    .min(0)
    .default(5)
    .describe("QuickBundles' threshold, in mm. With 0 no streamline is an outlier."),
  outlierShare: share
    .default(0.01)
    .describe(
      "A cluster is outlying if it has one streamline, or under this share of its pair's largest.",
    ),
  mergeAbove: z
    .number()
    .min(-1)
    .max(1)
    .default(0.7)
    .describe('Regions of one network that touch are merged if their counts correlate above this.'),
  minPresence: share
    .default(0.5)
    .describe('The atlas takes pairs that are in this share of the scans.'),
  minIcc: z
    .number()
    .min(-1)
    .max(1)
    .default(0.4)
    .describe('And, if five subjects were scanned twice, whose counts have this ICC.'),
  pairs: z
    .int()
    .min(0)
    .max(10_000)
    .default(100)
    .describe('And of those, this many of the strongest. With 0 there is no atlas.'),
  fibres: z
    .int()
    .min(10)
    .max(10_000)
    .default(1000)
    .describe('How many streamlines of each pair are drawn, from all scans alike.'),
  splitAbove: z
    .number()
    .min(0)
    .default(500)
    .describe('A pair with a greater mean count may be split into bundles.'),
  maxBundles: z.int().min(1).max(10).default(4).describe('Of one pair.'),
  dictionarySize: z.int().min(1).max(15).default(3).describe("In each bundle's dictionary."),
  dictionaryPenalty: z
    .number()
    .min(0)
    .max(1)
    .default(0.1)
    .describe("The dictionary's L1 weight, as a share of the fibres' spread."),
  nodes: samplingOptions.nodes.unwrap().max(300).default(100).describe('Along each skeleton.'),
  bandwidth: z
    .number()
    .min(0.1)
    .default(2)
    .describe(
      'The SD, in mm, of the kernel that weighs fibres by their distance from the skeleton.',
    ),
  varianceShare: z
    .number()
    .gt(0)
    .max(1)
    .default(0.95)
    .describe("How much of each coordinate's variance the principal components keep."),
  zeros: fieldOptions.zeros,
};

export type AtlasOptions = z.output<z.ZodObject<typeof atlasOptions>>;

export const options = z.object({
  streamlines: text.describe(
    'A whole tractogram (.trk, .tck or .trx) in the space of the parcellation; or a {column} pattern. A row without one still gets profiles.',
  ),
  parcellation: imageSet.describe(
    'A volume of labels, in which 0 is no region; or labels on the vertices of each "surface".',
  ),
  surface: imageSet
    .optional()
    .describe('The mesh of each file of "parcellation", in the same space as the streamlines.'),
  regions: text
    .optional()
    .describe(
      'A table with the columns label, and name or network or both. Only regions with a network are merged.',
    ),
  maps: profileOptions.shape.maps.optional(),
  ...tableOptions,
  table: profileOptions.shape.table,
  subject: text
    .optional()
    .describe('The column that is the same in repeated scans. By default the identifier.'),
  match: imageOptions.match,
  missingImages: imageOptions.missingImages,
  ...atlasOptions,
});

export type ConnectomeOptions = z.output<typeof options>;
