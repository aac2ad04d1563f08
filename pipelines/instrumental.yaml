# yaml-language-server: $schema=../docs/pipeline.schema.json
# A profile's effect on a score, through genotypes, beside its confounded association. The data are simulated.
output: ../results/instrumental
defaults:
  table: ../data-samples/causal/participants.tsv
  profiles: ../data-samples/causal/profiles.csv
  formula: ~ age
  outcome: score
  candidates: rs*
stages:
  causal:
    use: instrumental
  association:
    use: instrumental
    estimator: naive
