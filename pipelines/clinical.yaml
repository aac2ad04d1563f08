# yaml-language-server: $schema=../docs/pipeline.schema.json
# Two models of a table alone. The data are simulated.
output: ../results/clinical
stages:
  volume:
    use: missing-covariates
    table: ../data-samples/clinical/markers.tsv
    outcome: volume
    formula: ~ age + amyloid + carrier

  readings:
    use: survival-agreement
    table: ../data-samples/clinical/readings.tsv
    central-time: central_days
    central-event: central
    local-time: local_days
    local-event: local
    by: arm
