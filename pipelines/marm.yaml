# yaml-language-server: $schema=../docs/pipeline.schema.json
# Adaptive smoothing of FA, and of whole tensors. The data are simulated.
output: ../results/marm
stages:
  fa:
    use: marm
    table: ../data-samples/group/participants.tsv
    images: ../data-samples/group/{participant_id}_FA.nii.gz
    mask: ../data-samples/group/mask.nii.gz
    formula: ~ group + age
    contrasts:
      patients: group[patient] - group[control]
    scale-maps: true
    resamples: 100

  tensors:
    use: tensor
    table: ../data-samples/cohort/participants.tsv
    dwi: ../data-samples/cohort/{participant_id}/dwi.nii.gz

  # Axial and radial diffusivity, tested jointly. "images: $tensors.tensor" tests all six numbers.
  diffusivities:
    use: marm
    table: ../data-samples/cohort/participants.tsv
    measures:
      ad: $tensors.ad
      rd: $tensors.rd
    formula: ~ group
    coefficients: tested
    resamples: 100
