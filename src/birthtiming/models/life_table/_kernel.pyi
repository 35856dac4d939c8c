import numpy as np

def intervals(
    births: np.ndarray,
    interviewed: np.ndarray,
    married: np.ndarray,
    marriage_ended: np.ndarray,
    order: int,
    marital: bool,
) -> tuple[np.ndarray, np.ndarray]: ...
def life_table(cell: np.ndarray, weight: np.ndarray, months: int) -> np.ndarray: ...
