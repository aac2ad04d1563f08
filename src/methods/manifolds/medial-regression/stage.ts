import * as z from 'zod';
import { FDR_REFERENCES } from '../../../analysis/options/inference.js';
import { text } from '../../../analysis/options/kinds.js';
import { specimenTable } from '../../../analysis/specimens/options.js';
import type { Stage } from '../../../analysis/stage.js';
import { medialRegressionOptions } from './options.js';

const options = z.object({
  atoms: text.describe(
    'A long table with a row for each atom of each specimen, all in one frame: atom, x, y, z, radius, and the spokes u_x, u_y, u_z, v_x, v_y, v_z.',
  ),
  ...specimenTable,
  ...medialRegressionOptions,
});

export const medialRegressionStage: Stage<typeof options> = {
  name: 'medial-regression',
  summary: 'Regression of medial representations, atom by atom',
  example:
    "--atoms data-samples/shapes/atoms.csv --table data-samples/shapes/subjects.tsv --formula '~ group + age' --contrasts group",
  options,
  outputs: {
    tests: "Each atom's test, whole and by part, with p_fdr and p_fwe over the atoms",
    coefficients:
      "Each number's change for a unit of each covariate; with angles, the link's coefficients",
    means: "Each atom's mean position",
  },
  references: [
    'Shi X (2008). Diagnostic measures for missing covariate data and semiparametric models for neuroimaging. PhD dissertation, University of North Carolina at Chapel Hill.',
    'Shi X, Zhu H, Ibrahim JG, Liang F, Lieberman J, Styner M (2012). Intrinsic regression models for medial representation of subcortical structures. J Am Stat Assoc 107:12-23.',
    ...FDR_REFERENCES,
  ],
  load: () => import('./analysis.js'),
};
