# yaml-language-server: $schema=../docs/pipeline.schema.json
# From a cohort's diffusion scans and two bundles to FA and MD along each, and their tests.
# The data are simulated.
output: ../results/profile
defaults:
  table: ../data-samples/cohort/participants.tsv
stages:
  tensors:
    use: tensor
    dwi: ../data-samples/cohort/{participant_id}/dwi.nii.gz
    mask: ../data-samples/cohort/mask.nii.gz

  # These scans are aligned, so they share the bundles. For each subject's own, write a pattern
  # such as data/{participant_id}/bundles/*.tck
  profiles:
    use: profile
    maps:
      fa: $tensors.fa
      md: $tensors.md
    bundles: ../data-samples/cohort/bundles/*.tck
    nodes: 50
    zeros: missing
  # Patients' FA is lower in the middle of left_arc.
  curves:
    use: varying-coefficient
    profiles: $profiles.profiles
    formula: ~ group
