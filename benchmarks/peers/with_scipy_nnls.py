# SPDX-License-Identifier: LGPL-2.1-or-later
"""Our NNLS and SciPy's, on the airfoil's matrix of empirical quadrature."""

import re
import subprocess
import time
from pathlib import Path

import numpy as np
from problems import Array
from scipy.linalg import qr
from scipy.optimize import nnls

CASE = Path(__file__).resolve().parents[2] / "applications/airfoil/paper.prm"


def on_leading_rows(matrix: Array, n_rows: int) -> Array:
    """SciPy cannot stop at a residual. So it gets only so many directions,
    from a randomised SVD, and meets those exactly."""
    sketch = np.random.default_rng(5).standard_normal(
        (matrix.shape[1], n_rows + 20))
    basis, _ = qr(matrix @ sketch, mode="economic")
    rows = np.linalg.svd(basis.T @ matrix, full_matrices=False)[2][:n_rows]
    return nnls(rows, rows.sum(axis=1), maxiter=10**6)[0]


def compare(programs: Path, folder: Path) -> None:
    printed = subprocess.check_output(
        [programs / "dtm-benchmark-nnls", CASE, "--output", folder], text=True)
    print(f"\nNNLS. Ours:\n{printed}SciPy's:", flush=True)
    shape = tuple(map(int, re.findall(r"\d+", printed)[:2]))
    matrix = np.fromfile(folder / "G.bin").reshape(shape, order="F")
    sums = matrix.sum(axis=1)

    def show(title: str, weights: Array, start: float) -> None:
        print(f"{title}: {np.count_nonzero(weights)} cells, residual "
              f"{np.linalg.norm(matrix @ weights - sums):.2g}, "
              f"{time.perf_counter() - start:.3g} s", flush=True)

    start = time.perf_counter()
    show("to the end", nnls(matrix, sums, maxiter=10**6)[0], start)
    for target in (1e-6 * float(np.linalg.norm(sums)), 1e-6):
        for n_rows in range(100, min(shape), 10):
            start = time.perf_counter()
            weights = on_leading_rows(matrix, n_rows)
            if np.linalg.norm(matrix @ weights - sums) <= target:
                show(f"to {target:.2g}", weights, start)
                break
