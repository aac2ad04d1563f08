"""Writes DIPY's FA, MD and V1 to the working folder. Arguments: dwi, bvals, bvecs, mask, method."""

import sys

import nibabel
import numpy
from dipy.core.gradients import gradient_table
from dipy.io.gradients import read_bvals_bvecs
from dipy.reconst.dti import TensorModel

dwi, bvals, bvecs, mask, method = sys.argv[1:]
image = nibabel.load(dwi)
bvals, bvecs = read_bvals_bvecs(bvals, bvecs)
# DIPY takes rounded vectors as they are, where voxtract and MRtrix3 make them unit.
bvecs = numpy.nan_to_num(bvecs / numpy.linalg.norm(bvecs, axis=1, keepdims=True).clip(1e-9))
model = TensorModel(gradient_table(bvals, bvecs=bvecs), fit_method=method.upper())
fit = model.fit(image.get_fdata(), mask=nibabel.load(mask).get_fdata() > 0)
for name, values in dict(fa=fit.fa, md=fit.md, v1=fit.evecs[..., 0]).items():
    nibabel.save(nibabel.Nifti1Image(values, image.affine), name + ".nii")
