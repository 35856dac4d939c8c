import numpy as np

class Process:
    def __init__(
        self,
        first_piece: np.ndarray,
        piece_end: np.ndarray,
        row: np.ndarray,
        rate: np.ndarray,
        lag: np.ndarray,
        baseline: np.ndarray,
        stayer: np.ndarray,
        pause: float,
        age_clock: bool,
    ) -> None: ...
    def draw(self, uniforms: np.ndarray) -> np.ndarray: ...
    def expect(self, draws: np.ndarray, horizons: np.ndarray, lattice: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...
