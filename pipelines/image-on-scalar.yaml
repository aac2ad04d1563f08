# yaml-language-server: $schema=../docs/pipeline.schema.json
# A smooth map of the difference between groups, with its corridor. The data are simulated.
output: ../results/image-on-scalar
stages:
  splines:
    use: image-on-scalar
    table: ../data-samples/group/participants.tsv
    images: ../data-samples/group/{participant_id}_FA.nii.gz
    formula: ~ group + age
    contrasts:
      patients: group[patient] - group[control]
    degree: 3
