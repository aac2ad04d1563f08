# yaml-language-server: $schema=../docs/pipeline.schema.json
# Does the mean FA profile change over the years? In these simulated visits it falls in CST_L alone.
output: ../results/profit
defaults:
  profiles:
    fa: ../data-samples/tracts/visits.csv
  subject: participant_id
  time: years
  formula: ~ group + age
stages:
  change:
    use: profit
  # The paper's own test, which needs many visits a subject.
  as-published:
    use: profit
    test: likelihood-ratio
    visit-covariance: components
