# yaml-language-server: $schema=../docs/pipeline.schema.json
# Regression of values in curved spaces. The data are simulated.
output: ../results/manifolds
stages:
  tensors:
    use: intrinsic-regression
    images: ../data-samples/tensors/*.nii.gz
    table: ../data-samples/tensors/participants.tsv
    formula: ~ group + age
    contrasts: group

  outlines:
    use: geodesic-regression
    landmarks: ../data-samples/shapes/outlines.csv
    table: ../data-samples/shapes/subjects.tsv
    formula: ~ group + age
    loss: tukey

  atoms:
    use: medial-regression
    atoms: ../data-samples/shapes/atoms.csv
    table: ../data-samples/shapes/subjects.tsv
    formula: ~ group + age
    contrasts: group
