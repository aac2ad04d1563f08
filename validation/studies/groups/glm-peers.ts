// The glm stage on real data, and beside MRtrix3.
import { existsSync } from 'node:fs';
import { glm } from '../../../src/index.js';
import { markdownTable } from '../../markdown.js';
import { compareWithMrtrix } from '../../mrclusterstats.js';
import { hasProgram } from '../../peers.js';
import { inScratch } from '../../scratch.js';

const PAIN = '../shared/data/group-volumes/pain21';

export async function glmOnPain(): Promise<string> {
  if (!existsSync(PAIN)) return `Skipped: there is no ${PAIN}.`;
  const { findings } = await inScratch((output) =>
    glm({
      images: `${PAIN}/contrast_pain_*.nii.gz`,
      mask: `${PAIN}/mask.nii.gz`,
      tail: 'greater',
      correction: ['fwe', 'tfce'],
      resamples: 5000,
      output,
    }),
  );
  return findings.map((line) => `- ${line}`).join('\n');
}

export async function glmBesideMrtrix(): Promise<string> {
  if (!hasProgram('mrclusterstats')) return 'Skipped: MRtrix3 is not installed.';
  const { statistic, tfce, p, allowed } = await inScratch((folder) =>
    compareWithMrtrix(folder, 20_000),
  );
  return markdownTable(
    ['Map', 'Largest difference'],
    [
      ['t', `${statistic.toExponential(1)} of the peak`],
      ['TFCE', `${tfce.toExponential(1)} of the peak`],
      ['Corrected p, 20,000 shuffles each', `${p.toFixed(4)}; chance allows ${allowed.toFixed(4)}`],
    ],
  );
}
