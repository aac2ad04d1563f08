# yaml-language-server: $schema=../docs/pipeline.schema.json
# Predicts from whole images and profiles, and applies a saved model. The data are simulated.
output: ../results/scalar-on-image
stages:
  age:
    use: scalar-on-image
    table: &people ../data-samples/group/participants.tsv
    images: &images ../data-samples/group/{participant_id}_FA.nii.gz
    where: sex == "F"
    outcome: age

  # The men are new to that model.
  men:
    use: scalar-on-image
    table: *people
    images: *images
    where: sex == "M"
    model: $age.model

  diagnosis:
    use: scalar-on-image
    table: &patients ../data-samples/tracts/participants.tsv
    profiles: &profiles ../data-samples/tracts/nodes.csv
    tracts: CST_L
    metrics: fa
    outcome: group
    formula: ~ age
    method: total-variation
    bootstrap: 50

  # The three tracts' profiles are the lines of a matrix.
  matrix:
    use: scalar-on-image
    table: *patients
    profiles: *profiles
    metrics: fa
    outcome: age
    method: bilinear

  features:
    use: scalar-on-image
    table: ../data-samples/causal/participants.tsv
    profiles: ../data-samples/causal/profiles.csv
    outcome: score
    method: features
    indices: 1
    folds: 3
