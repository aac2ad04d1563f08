"""Prints the best milliseconds a shuffle that NumPy's BLAS needs for a bare float32 product."""
import sys
import time

import numpy as np

observations, voxels, columns = map(int, sys.argv[1:])
random = np.random.default_rng(1)
data = random.standard_normal((observations, voxels), dtype=np.float32)
best = float("inf")
for batch in (16, 64, 256):
    weights = random.standard_normal((batch * columns, observations), dtype=np.float32)
    product = np.empty((batch * columns, voxels), dtype=np.float32)
    for _ in range(5):
        start = time.perf_counter()
        np.matmul(weights, data, out=product)
        best = min(best, (time.perf_counter() - start) / batch)
print(1000 * best)
