# yaml-language-server: $schema=../docs/pipeline.schema.json
# Diagnostics, and signal models other than the tensor, on simulated scans.
output: ../results/rician
defaults:
  dwi: ../data-samples/scan/dwi.nii.gz
stages:
  # Finds the slice that dropped out, and the voxels that one tensor cannot describe.
  check:
    use: tensor
    method: rician
    sigma: background
    diagnostics: [outliers, goodness-of-fit]

  # Two tensors where fibres cross, without the spoilt volume.
  crossing:
    use: rician
    link: tensor
    compartments: 2
    mask: ../data-samples/cohort/truth.nii.gz
    exclude-volumes: 20

  t1:
    use: rician
    link: t1
    series: ../data-samples/scan/inversion-recovery.nii.gz
    times: ../data-samples/scan/inversion-times.txt
    mask: $check.mask
