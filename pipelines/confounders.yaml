# yaml-language-server: $schema=../docs/pipeline.schema.json
# Looks for a hidden factor, and gives it to glm. The data are simulated.
output: ../results/confounders
defaults:
  images: ../data-samples/group/{participant_id}_FA.nii.gz
  contrasts:
    patients: group[patient] - group[control]
stages:
  # Age is left out, so it is a hidden confounder.
  hidden:
    use: confounders
    table: ../data-samples/group/participants.tsv
    formula: ~ group
    factors: 1
  adjusted:
    use: glm
    table: $hidden.table
    formula: ~ group + factor1
    resamples: 200
