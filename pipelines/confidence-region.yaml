# yaml-language-server: $schema=../docs/pipeline.schema.json
# Whole-tract tests and simultaneous bands for a difference between groups. The data are simulated.
output: ../results/confidence-region
defaults:
  profiles: ../data-samples/tracts/nodes.csv
  table: ../data-samples/tracts/participants.tsv
  formula: ~ group + age
  contrasts:
    patients: group[patient] - group[control]
stages:
  screen:
    use: confidence-region

  # Which principal components carry the difference in one tract.
  components:
    use: confidence-region
    tracts: CST_L
    region: rectangle
    smoothing: 12
