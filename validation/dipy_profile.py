"""Prints DIPY's profiles of a map along bundles, under several weightings.

Usage: dipy_profile.py MAP BUNDLE...
"""
import json
import sys

import nibabel as nib
import numpy as np
from dipy.stats.analysis import afq_profile, gaussian_weights
from dipy.tracking.streamline import Streamlines, orient_by_streamline, set_number_of_points
from scipy.stats import multivariate_normal

image = nib.load(sys.argv[1])
data = image.get_fdata()


def nodes_of(bundle):
    return np.array(set_number_of_points(list(bundle), 100), dtype=float)


def inverse_distance(points, reshape=lambda covariance: covariance):
    steps = points - points.mean(0)
    precision = np.linalg.inv(reshape(np.cov(points.T, ddof=0)))
    return np.einsum("si,ij,sj->s", steps, precision, steps) ** -0.5


def density(points):
    return multivariate_normal(points.mean(0), np.cov(points.T, ddof=0)).pdf(points)


def profiles(path):
    bundle = nib.streamlines.load(path).streamlines
    bundle = orient_by_streamline(bundle, bundle[0])
    for _ in range(3):
        bundle = orient_by_streamline(bundle, nodes_of(bundle).mean(0))
    nodes = nodes_of(bundle)

    def profile(**options):
        return afq_profile(data, bundle, image.affine, **options).tolist()

    def weighted(weigh):
        weights = np.array([weigh(points) for points in nodes.swapaxes(0, 1)]).T
        return profile(weights=weights / weights.sum(0))

    # The same bundle in axes turned by 45 degrees about z.
    turn = np.array([[1, -1, 0], [1, 1, 0], [0, 0, 2**0.5]]) / 2**0.5
    return {
        "first": nodes.mean(0)[0].tolist(),
        "equal": profile(),
        "median": profile(profile_stat=np.median),
        "density": weighted(density),
        "full": weighted(inverse_distance),
        "triangle": weighted(lambda points: inverse_distance(points, np.triu)),
        "dipy": profile(weights=gaussian_weights),
        "turned": profile(weights=gaussian_weights(Streamlines([line @ turn for line in bundle]))),
    }


print(json.dumps([profiles(path) for path in sys.argv[2:]]).replace("NaN", "null"))
