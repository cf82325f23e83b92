"""The singular value decomposition of the copula's scores. The simulation does not need it; analysts do."""

from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Floats


@dataclass
class Component:
    singular_value: float
    loadings: Floats


def decompose(scores: list[Floats], leading: int) -> list[Component]:
    """Every component, largest first, of one row of scores per factor. The leading ones carry loadings.

    A loading is the correlation of a factor with the component, signed so that their sum is positive.
    """
    if not scores:
        return []
    vectors, values, _ = np.linalg.svd(np.array(scores), full_matrices=False)
    loadings = vectors * values * np.where(vectors.sum(axis=0) < 0, -1, 1)
    return [Component(value, loadings[:, n] if n < leading else np.empty(0)) for n, value in enumerate(values)]
