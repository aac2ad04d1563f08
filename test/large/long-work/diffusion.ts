import { sample } from '../../support/files.js';

const scan = { dwi: sample('scan/dwi.nii.gz'), mask: sample('cohort/truth.nii.gz') };

export default [
  {
    use: 'tensor',
    table: sample('cohort/participants.tsv'),
    where: 'group == "control"',
    dwi: sample('cohort/{participant_id}/dwi.nii.gz'),
    mask: scan.mask,
  },
  { use: 'tensor', ...scan, diagnostics: ['outliers', 'goodness-of-fit'], resamples: 50 },
  { use: 'rician', ...scan, link: 'tensor', compartments: 2 },
  { use: 'tsasm', ...scan },
  { use: 'eap', ...scan },
];
