import * as z from 'zod';
import { mapOptions } from '../../../analysis/options/inference.js';
import type { Stage } from '../../../analysis/stage.js';
import {
  AS_GLM,
  GEE_REFERENCES,
  inputs,
  LONGITUDINAL,
  SMOOTHED,
  THESIS,
} from '../shared/declaration.js';
import { mageeModelOptions } from './options.js';

const mageeOptions = z.object({ ...inputs, ...mageeModelOptions, ...mapOptions });

export const mageeStage: Stage<typeof mageeOptions> = {
  name: 'magee',
  example:
    "--table data-samples/surface/visits.tsv --surface data-samples/surface/cortex.surf.gii --images 'data-samples/surface/{participant_id}_ses-{visit}_thickness.shape.gii' --formula '~ group * years' --time years --resamples 500",
  summary: 'Longitudinal images with adaptive smoothing',
  options: mageeOptions,
  outputs: { ...AS_GLM, ...SMOOTHED, ...LONGITUDINAL },
  references: [`${THESIS} Chapter 4.`, ...GEE_REFERENCES],
  load: () => import('./analysis.js'),
};
