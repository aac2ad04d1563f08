# yaml-language-server: $schema=../docs/pipeline.schema.json
# Curves whose points do not correspond, and densities. The data are simulated.
output: ../results/curves
stages:
  distances:
    use: elastic-distance
    curves: ../data-samples/shapes/curves.csv
    table: ../data-samples/shapes/subjects.tsv
    group: group

  mean:
    use: elastic-mean
    curves: ../data-samples/shapes/curves.csv
    table: ../data-samples/shapes/subjects.tsv
    by: group

  regression:
    use: elastic-regression
    curves: ../data-samples/shapes/curves.csv
    table: ../data-samples/shapes/subjects.tsv
    formula: ~ group + age

  outlines:
    use: shape-boosting
    curves: ../data-samples/shapes/outlines.csv
    table: ../data-samples/shapes/subjects.tsv
    formula: ~ group + age
    smooth-terms: age

  densities:
    use: density-pca
    table: ../data-samples/clinical/draws.csv
    value: fa
    interval: [0, 1]
