# yaml-language-server: $schema=../docs/pipeline.schema.json
# FA and MD of one tract, fitted together. The data are simulated: patients differ past its middle.
output: ../results/bayesian-tract
stages:
  cst:
    use: bayesian-tract
    table: ../data-samples/tracts/participants.tsv
    profiles: ../data-samples/tracts/nodes.csv
    tracts: CST_L
    formula: ~ group + age
    contrasts:
      patients: group[patient] - group[control]
