import numpy as np

def log_likelihood(
    coefficients: np.ndarray,
    matrix: np.ndarray,
    parameter: np.ndarray,
    pattern: np.ndarray,
    birth_age: np.ndarray,
    interview_age: np.ndarray,
    weight: np.ndarray,
    mothers_only: bool,
    scores: np.ndarray | None = None,
) -> tuple[float, np.ndarray, np.ndarray]: ...
