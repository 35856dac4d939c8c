import numpy as np

def tally_exposure(
    born: np.ndarray,
    seen_from: np.ndarray,
    interviewed: np.ndarray,
    births: np.ndarray,
    origin: np.ndarray,
    edges: np.ndarray,
    group_of_age: np.ndarray,
    weight: np.ndarray,
    factor: np.ndarray,
    unit: np.ndarray,
    units: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]: ...
