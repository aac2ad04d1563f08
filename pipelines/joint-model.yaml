# yaml-language-server: $schema=../docs/pipeline.schema.json
# A profile, a yearly memory score, and the time to conversion. The data are simulated.
output: ../results/joint-model
stages:
  conversion:
    use: joint-model
    table: ../data-samples/causal/participants.tsv
    profiles: ../data-samples/causal/profiles.csv
    visits: ../data-samples/causal/visits.tsv
    formula: ~ age
    score: memory
    follow-up: years
    event: converted
