"""The varying-coefficient model in plain NumPy, refitted in a loop over resamples.

It reads the benchmark's study from the current folder, and prints each whole-tract test as JSON.
"""
import csv
import json
import sys

import numpy as np

resamples = int(sys.argv[1])
people = list(csv.DictReader(open("participants.tsv"), delimiter="\t"))
design = np.array([[1, p["group"] == "patient", float(p["age"]), p["sex"] == "M"] for p in people], float)
names = list(dict.fromkeys(np.loadtxt("nodes.csv", str, delimiter=",", skiprows=1, usecols=1)))
values = np.loadtxt("nodes.csv", delimiter=",", skiprows=1, usecols=(3, 4))
n = len(people)
tracts = values.reshape(n, len(names), -1, 2).transpose(1, 3, 0, 2).copy()
nodes = tracts.shape[3]

inverse = np.linalg.inv(design.T @ design)
solver = inverse @ design.T
leverage = np.einsum("ij,ji->i", design, solver)
random = np.random.default_rng(1)
flips = random.choice([-1.0, 1.0], (resamples, n, 1))
flips[0] = 1
normals = random.standard_normal((resamples, n))


def smoother(bandwidth):
    """Transposed, so that it smooths rows."""
    u = (np.arange(nodes)[None, :] - np.arange(nodes)[:, None]) / bandwidth
    k = np.exp(-u * u / 2)
    a0, a1, a2 = ((k * u**power).sum(1, keepdims=True) for power in range(3))
    return (k * (a2 - a1 * u) / (a0 * a2 - a1 * a1)).T.copy()


smoothers = [smoother(h) for h in np.geomspace((nodes - 1) / nodes, (nodes - 1) / 8, max(30, nodes // 2))]


def choose(y):
    left_out = y - (y - design @ solver @ y) / (1 - leverage[:, None])
    first = min(smoothers, key=lambda s: ((y - left_out @ s) ** 2).sum())
    r = y - design @ solver @ y @ first
    second = min(smoothers, key=lambda s: ((r - r @ s) ** 2).sum() / (1 - np.trace(s) / nodes) ** 2)
    np.linalg.eigh((r @ second).T @ (r @ second) / n)
    return first, second


def statistics(y, first, second, column):
    """The joint statistic at each node, then each metric's."""
    coefficients = solver @ y @ first
    a, b = (y - design @ coefficients) @ second
    d, e = coefficients[:, column] / np.sqrt(inverse[column, column])
    aa, ab, bb = (a * a).mean(0), (a * b).mean(0), (b * b).mean(0)
    return np.array([(d * d * bb - 2 * d * e * ab + e * e * aa) / (aa * bb - ab * ab), d * d / aa, e * e / bb])


results = []
for name, y in zip(names, tracts):
    first, second = map(np.array, zip(*map(choose, y)))
    for column, contrast in enumerate(["group", "age", "sex"], 1):
        nuisance = np.delete(design, column, 1)
        fitted = nuisance @ np.linalg.pinv(nuisance) @ y
        residuals = y - fitted
        null = np.array([statistics(fitted + flip * residuals, first, second, column) for flip in flips])
        local_p, maxima, sums = (null >= null[0]).mean(0), null.max(2), null.sum(2)
        influence = (solver[column] / np.sqrt(1 - leverage))[:, None] * (y - design @ solver @ y) @ first
        influence /= np.sqrt((influence**2).sum(1, keepdims=True))
        critical = np.quantile([np.abs(draw @ influence).max(1) for draw in normals], 0.95, axis=0)
        for metric, own in zip(["fa+md", "fa", "md"], sums.T):
            results.append(dict(tract=name, metric=metric, contrast=contrast, stat=own[0], p=(own >= own[0]).mean()))
print(json.dumps(results))
