"""Prints the seconds that DIPY's nonlinear tensor fit takes on the scan in the working folder."""

import time

import nibabel
import numpy
from dipy.core.gradients import gradient_table
from dipy.reconst.dti import TensorModel

signals = nibabel.load("dwi.nii").get_fdata()[nibabel.load("mask.nii.gz").get_fdata() > 0]
gradients = gradient_table(numpy.loadtxt("dwi.bval"), bvecs=numpy.loadtxt("dwi.bvec"))
start = time.perf_counter()
# DIPY 1.6 fails on more than 10,000 voxels at once.
for first in range(0, len(signals), 5000):
    TensorModel(gradients, fit_method="NLLS").fit(signals[first : first + 5000])
print(time.perf_counter() - start)
