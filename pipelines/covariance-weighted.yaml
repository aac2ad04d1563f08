# yaml-language-server: $schema=../docs/pipeline.schema.json
# Each subject has FA at six positions of its own. Patients' is lower near 30 mm. The data are simulated.
output: ../results/covariance-weighted
stages:
  curves:
    use: varying-coefficient
    estimator: covariance-weighted
    profiles: ../data-samples/tracts/sparse.csv
    formula: ~ group
    contrasts:
      patients: group[patient] - group[control]
    individual-curves: true
    resamples: 1000
