# yaml-language-server: $schema=../docs/pipeline.schema.json
# Coefficient curves and maps, with each scan weighted by its fitted variance. The data are simulated.
output: ../results/gmm
defaults:
  estimator: gmm
  contrasts:
    patients: group[patient] - group[control]
    age: age
  resamples: 1000
stages:
  tracts:
    use: varying-coefficient
    table: ../data-samples/tracts/participants.tsv
    profiles: ../data-samples/tracts/nodes.csv
    formula: ~ group + age + sex

  images:
    use: varying-coefficient
    table: ../data-samples/group/participants.tsv
    images: ../data-samples/group/{participant_id}_FA.nii.gz
    mask: ../data-samples/group/mask.nii.gz
    formula: ~ group + age
