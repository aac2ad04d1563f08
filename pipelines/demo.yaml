# yaml-language-server: $schema=../docs/pipeline.schema.json
# Where do patients differ from controls, allowing for age and sex? The data are simulated.
output: ../results/demo
seed: 1
defaults:
  table: ../data-samples/group/participants.tsv
  mask: ../data-samples/group/mask.nii.gz
stages:
  fa:
    use: glm
    images: ../data-samples/group/{participant_id}_FA.nii.gz
    formula: ~ group + age + sex
    contrasts:
      patients: group[patient] - group[control]
      age: age
    correction: [tfce, fwe, fdr]
    resamples: 5000
