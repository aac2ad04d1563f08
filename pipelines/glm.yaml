# yaml-language-server: $schema=../docs/pipeline.schema.json
# More of the glm stage, on simulated data.
output: ../results/glm
defaults:
  images: ../data-samples/group/sub-*_FA.nii.gz
  table: ../data-samples/group/participants.tsv
  mask: ../data-samples/group/mask.nii.gz
  resamples: 500
stages:
  # Permute within each site, smooth, and judge clusters. A list is one joint (F) test.
  clusters:
    use: glm
    formula: ~ group * center(age) + site
    contrasts:
      patients: group[patient] - group[control]
      any-age: [center(age), 'group:center(age)']
    blocks: site
    smooth: 6
    correction: [cluster-size, cluster-mass]
    across-contrasts: true

  # Welch's test, on a part of the table, in the voxels that an earlier stage analysed.
  unequal-variances:
    use: glm
    mask: $clusters.mask
    where: age >= 30
    formula: ~ group
    variance-groups: group
    tail: less

  # An FSL design, with randomise's conventions.
  like-randomise:
    use: glm
    design: ../data-samples/group/design.mat
    contrasts: ../data-samples/group/design.con
    f-tests: ../data-samples/group/design.fts
    tail: greater
    correction: tfce
    heights: t
    tfce-step: fsl
    one-minus-p: true
