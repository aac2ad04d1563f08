import type { Stage } from '../../../analysis/stage.js';
import { profileOptions } from '../shared/bundles/options.js';

export const profileStage: Stage<typeof profileOptions> = {
  name: 'profile',
  example:
    "--maps lesion=data-samples/cohort/truth.nii.gz --bundles 'data-samples/cohort/bundles/*.tck'",
  summary: 'Tract profiles: FA or any other map, sampled along bundles of streamlines',
  options: profileOptions,
  outputs: {
    profiles:
      "One row for each scan, tract and node: the table's identifying columns, tract, node, position in mm, and each metric",
    bundles:
      'Checks of each bundle: its streamlines, length and direction, and the share off the maps',
    pairing: 'Which map and bundle files each row was given',
  },
  references: [
    'Yeatman JD, Dougherty RF, Myall NJ, Wandell BA, Feldman HM (2012). Tract profiles of white matter properties: automating fiber-tract quantification. PLoS ONE 7:e49790.',
  ],
  load: () => import('./analysis.js'),
};
