# yaml-language-server: $schema=../docs/pipeline.schema.json
# Landmarks, outlines, photographs and molecules. The data are simulated.
output: ../results/shapes
stages:
  mean:
    use: mean-shape
    landmarks: ../data-samples/shapes/landmarks.csv
    table: ../data-samples/shapes/subjects.tsv
    by: group

  groups:
    use: shape-test
    landmarks: ../data-samples/shapes/landmarks.csv
    table: ../data-samples/shapes/subjects.tsv
    group: group
    tests: [pivotal, goodall]

  clusters:
    use: shape-clusters
    landmarks: ../data-samples/shapes/outlines.csv
    table: ../data-samples/shapes/subjects.tsv
    clusters: 2
    factors: 1
    compare: group

  photographs:
    use: projective-shape
    landmarks: ../data-samples/shapes/photographs.csv
    view: view
    frame-landmarks: [1, 2, 3, 4, 5]
    template: ../data-samples/shapes/design.csv
    resamples: 1000

  molecules:
    use: field-alignment
    points: ../data-samples/shapes/molecules.csv
    marks: charge
    group: class
    range: 1.5
    sweeps: 500
