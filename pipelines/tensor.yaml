# yaml-language-server: $schema=../docs/pipeline.schema.json
# From a cohort's aligned diffusion scans to a corrected p map of FA. The data are simulated.
output: ../results/tensor
defaults:
  table: ../data-samples/cohort/participants.tsv
  mask: ../data-samples/cohort/mask.nii.gz
stages:
  tensors:
    use: tensor
    dwi: ../data-samples/cohort/{participant_id}/dwi.nii.gz
    method: rician
  fa:
    use: glm
    images: $tensors.fa
    formula: ~ group + age
    contrasts:
      patients: group[patient] - group[control]
    correction: [fwe, tfce]
