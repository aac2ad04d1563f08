// `npm run validate`, or `npm run validate -- glm-null --write` for one study and its place in the docs.
import { runParts } from './markdown.js';
import { glmNullRates } from './studies/glm-null.js';
import { glmBesideMrtrix, glmOnPain } from './studies/glm-peers.js';

await runParts(
  { 'glm-null': glmNullRates, 'glm-mrtrix': glmBesideMrtrix, 'glm-pain': glmOnPain },
  'docs/validation.md',
);
