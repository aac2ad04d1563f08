# Written for format 1, like the results beside it. Neither may be edited. The data are simulated.
version: 1
output: stored
seed: 7
report: false
defaults:
  resamples: 100
stages:
  tensor:
    use: tensor
    dwi: data-samples/cohort/sub-01/dwi.nii.gz
    mask: data-samples/cohort/mask.nii.gz

  voxels:
    use: glm
    images: data-samples/group/{participant_id}_FA.nii.gz
    table: data-samples/group/participants.tsv
    mask: data-samples/group/mask.nii.gz
    formula: ~ group
    correction: tfce

  maps:
    use: intrinsic-regression
    images: data-samples/tensors/*.nii.gz
    table: data-samples/tensors/participants.tsv
    formula: ~ group + age
    contrasts:
      patients: group[patient] - group[control]
    correction: fdr

  curves:
    use: varying-coefficient
    profiles: data-samples/tracts/nodes.csv
    table: data-samples/tracts/participants.tsv
    tracts: CST_L
    metrics: FA
    formula: ~ group

  shapes:
    use: shape-test
    landmarks: data-samples/shapes/landmarks.csv
    table: data-samples/shapes/subjects.tsv
    group: group

  model:
    use: scalar-on-image
    profiles: data-samples/tracts/nodes.csv
    table: data-samples/tracts/participants.tsv
    tracts: CST_L
    metrics: FA
    outcome: age

  applied:
    use: scalar-on-image
    model: $model.model
    profiles: data-samples/tracts/nodes.csv
    table: data-samples/tracts/participants.tsv
    tracts: CST_L
    metrics: FA
