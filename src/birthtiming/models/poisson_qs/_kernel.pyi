import numpy as np

def log_likelihood(
    rate: np.ndarray,
    slope: np.ndarray,
    ages: int,
    exposure: np.ndarray,
    births: np.ndarray,
    gap_from: np.ndarray,
    gap_to: np.ndarray,
    undated: np.ndarray,
    floor: float,
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]: ...
