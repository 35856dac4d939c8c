import numpy as np

def log_likelihood(
    rate: np.ndarray,
    jacobian: np.ndarray,
    cohort_cells: int,
    exposure: np.ndarray,
    births: np.ndarray,
    gap_from: np.ndarray,
    gap_to: np.ndarray,
    undated: np.ndarray,
    floor: float,
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]: ...
