# yaml-language-server: $schema=../docs/pipeline.schema.json
# An atlas from six subjects who were scanned twice, and profiles along it for all 14. The data are simulated.
output: ../results/connectome
defaults:
  table: ../data-samples/connectome/scans.tsv
stages:
  atlas:
    use: connectome
    streamlines: ../data-samples/connectome/{participant_id}_ses-{session}.tck
    parcellation: ../data-samples/connectome/parcellation.nii.gz
    regions: ../data-samples/connectome/regions.tsv
    maps:
      fa: ../data-samples/connectome/{participant_id}_ses-{session}_FA.nii.gz
    split-above: 50
    nodes: 40

  groups:
    use: varying-coefficient
    profiles: $atlas.profiles
    where: session == 1
    formula: ~ group
    resamples: 500
