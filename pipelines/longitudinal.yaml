# yaml-language-server: $schema=../docs/pipeline.schema.json
# Does the cortex thin faster in patients? Two or three visits each, on a simulated surface.
output: ../results/longitudinal
defaults:
  table: ../data-samples/surface/visits.tsv
  surface: ../data-samples/surface/cortex.surf.gii
  images: ../data-samples/surface/{participant_id}_ses-{visit}_thickness.shape.gii
  formula: ~ group * years
  contrasts:
    thinning: group[patient]:years
  time: years
  correlation: ar1
  correction: [fwe, tfce]
  resamples: 500
stages:
  plain:
    use: gee

  adaptive:
    use: magee

  # The last visit alone, smoothed along the surface.
  third-visit:
    use: glm
    where: visit == 3
    formula: ~ group
    contrasts: null
    smooth: 10
