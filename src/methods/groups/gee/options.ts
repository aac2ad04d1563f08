import * as z from 'zod';
import { fieldOptions } from '../../../analysis/options/observations.js';
import { testOptions, visitOptions } from '../shared/options.js';

export const geeModelOptions = { ...visitOptions, smooth: fieldOptions.smooth, ...testOptions };

export type GeeModelOptions = z.output<z.ZodObject<typeof geeModelOptions>>;
