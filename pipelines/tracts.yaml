# yaml-language-server: $schema=../docs/pipeline.schema.json
# Where along three tracts do FA and MD differ in patients? The profiles are simulated.
output: ../results/tracts
defaults:
  table: ../data-samples/tracts/participants.tsv
  profiles: ../data-samples/tracts/nodes.csv
  formula: ~ group + age + sex
  contrasts:
    patients: group[patient] - group[control]
    age: age
  resamples: 1000
stages:
  curves:
    use: varying-coefficient
  # The same question node by node, plainly and with adaptive smoothing.
  nodes:
    use: glm
    correction: [fdr, fwe, tfce]
  adaptive:
    use: marm
    metrics: fa
  # Repeated visits, in a wide table that holds its own covariates.
  visits:
    use: varying-coefficient
    table: null
    profiles:
      fa: ../data-samples/tracts/visits.csv
    subject: participant_id
    formula: ~ within(years, participant_id) + between(years, participant_id) + group + age
    contrasts:
      years: within(years, participant_id)
  visits-by-node:
    use: gee
    table: null
    profiles:
      fa: ../data-samples/tracts/visits.csv
    time: years
    formula: ~ years + group + age
    contrasts: years
