# yaml-language-server: $schema=../docs/pipeline.schema.json
# Tests that assume no distribution: of single scans, and of repeated ones. The data are simulated.
output: ../results/empirical-likelihood
defaults:
  tracts: CST_L
  metrics: fa
  resamples: 200
stages:
  groups:
    use: empirical-likelihood
    profiles: ../data-samples/tracts/nodes.csv
    table: ../data-samples/tracts/participants.tsv
    formula: ~ group + age
    contrasts: group
    goodness-of-fit: true

  # The dates of visits do not respond to FA, so other visits' dates give more equations.
  change:
    use: empirical-likelihood
    profiles:
      fa: ../data-samples/tracts/visits.csv
    formula: ~ years
    time: years
    equations: bases
    exogenous: years
    pooled-draws: 2000
