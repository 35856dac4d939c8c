import numpy as np

def log_likelihood(
    coefficients: np.ndarray,
    matrix: np.ndarray,
    terms: np.ndarray,
    moments: np.ndarray,
    stayers: bool,
    shifts: np.ndarray,
    offsets: np.ndarray,
    row: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    closed: np.ndarray,
    weight: np.ndarray | None = None,
    scores: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
def accumulate_rows(values: np.ndarray, weight: np.ndarray, last_row: np.ndarray, columns: int) -> np.ndarray: ...
def integrate_to_edges(
    rate: np.ndarray,
    integral: np.ndarray,
    offsets: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    edges: np.ndarray,
) -> np.ndarray: ...
