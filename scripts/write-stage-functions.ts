import { writeFileSync } from 'node:fs';
import { STAGE_FUNCTIONS, stageFunctions } from './stage-functions.js';

writeFileSync(STAGE_FUNCTIONS, await stageFunctions());
