// `npm run validate`, or `npm run validate -- glm-null --write` for one study and its place in the docs.
import { runParts } from './markdown.js';
import { glmNullRates } from './studies/glm-null.js';
import { glmBesideMrtrix, glmOnPain } from './studies/glm-peers.js';
import { misfitFamilyRates, misfitPower } from './studies/misfit-tests.js';
import { adcTable, errorCoverage, tensorBias } from './studies/rician-fits.js';
import { tensorBesidePeers } from './studies/tensor-real.js';

await runParts(
  {
    'glm-null': glmNullRates,
    'glm-mrtrix': glmBesideMrtrix,
    'glm-pain': glmOnPain,
    'tensor-peers': tensorBesidePeers,
    'adc-table': adcTable,
    'tensor-bias': tensorBias,
    'fit-coverage': errorCoverage,
    'misfit-power': misfitPower,
    'misfit-null': misfitFamilyRates,
  },
  'docs/validation.md',
);
