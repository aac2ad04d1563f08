# yaml-language-server: $schema=../docs/pipeline.schema.json
# A scan is denoised before its tensors are fitted, and its crossing fibres are found. The data are simulated.
output: ../results/tsasm
stages:
  denoised:
    use: tsasm
    dwi: ../data-samples/scan/dwi.nii.gz

  tensors:
    use: tensor
    dwi: $denoised.dwi
    mask: $denoised.mask

  fibres:
    use: eap
    dwi: ../data-samples/scan/dwi.nii.gz
