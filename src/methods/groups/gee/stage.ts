import * as z from 'zod';
import { mapOptions } from '../../../analysis/options/inference.js';
import type { Stage } from '../../../analysis/stage.js';
import { AS_GLM, GEE_REFERENCES, inputs, LONGITUDINAL } from '../shared/declaration.js';
import { geeModelOptions } from './options.js';

const geeOptions = z.object({ ...inputs, ...geeModelOptions, ...mapOptions });

export const geeStage: Stage<typeof geeOptions> = {
  name: 'gee',
  example:
    "--table data-samples/surface/visits.tsv --surface data-samples/surface/cortex.surf.gii --images 'data-samples/surface/{participant_id}_ses-{visit}_thickness.shape.gii' --formula '~ group * years' --time years --resamples 500",
  summary: 'Longitudinal images with unequal visits, by generalised estimating equations',
  options: geeOptions,
  outputs: { ...AS_GLM, ...LONGITUDINAL },
  references: GEE_REFERENCES,
  load: () => import('./analysis.js'),
};
