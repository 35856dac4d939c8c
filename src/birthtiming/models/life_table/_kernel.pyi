import numpy as np

class Spells:
    def __init__(
        self,
        births: np.ndarray,
        dated: np.ndarray,
        interviewed: np.ndarray,
        married: np.ndarray,
        ended: np.ndarray,
        order: int,
        marital: bool,
    ) -> None: ...
    def assign_cells(self) -> tuple[np.ndarray, np.ndarray]: ...

def tally_cells(cell: np.ndarray, keep: np.ndarray, weight: np.ndarray) -> np.ndarray: ...
def compute_life_table(weight: np.ndarray) -> np.ndarray: ...
