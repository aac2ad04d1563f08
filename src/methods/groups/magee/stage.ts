import * as z from 'zod';
import { mapOptions } from '../../../analysis/options/inference.js';
import type { Stage } from '../../../analysis/stage.js';
import {
  inputs,
  AS_GLM,
  SMOOTHED,
  LONGITUDINAL,
  THESIS,
  GEE_REFERENCES,
} from '../shared/declaration.js';
import { mageeModelOptions } from '../shared/options.js';

const mageeOptions = z.object({ ...inputs, ...mageeModelOptions, ...mapOptions });

export const mageeStage: Stage<typeof mageeOptions> = {
  name: 'magee',
  example:
    "--table data-samples/surface/visits.tsv --surface data-samples/surface/cortex.surf.gii --images 'data-samples/surface/{participant_id}_ses-{visit}_thickness.shape.gii' --formula '~ group * years' --time years --resamples 500",
  summary: 'Longitudinal images with adaptive smoothing',
  options: mageeOptions,
  outputs: { ...AS_GLM, ...SMOOTHED, ...LONGITUDINAL },
  references: [`${THESIS} Chapter 4.`, ...GEE_REFERENCES],
  plan: async (given, context) => {
    const [{ planFieldOrTracts }, { mageeMethod }] = await Promise.all([
      import('../../../analysis/field/plan-any.js'),
      import('../shared/methods.js'),
    ]);
    return planFieldOrTracts(given, mageeMethod, context);
  },
};
