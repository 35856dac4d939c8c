import numpy as np

class Simulator:
    def __init__(
        self,
        offsets: np.ndarray,
        episode_end: np.ndarray,
        row: np.ndarray,
        rate: np.ndarray,
        lag: np.ndarray,
        baseline: np.ndarray,
        stayer: np.ndarray,
        pause: float,
        age_clock: bool,
    ) -> None: ...
    def draw_lives(self, uniforms: np.ndarray) -> np.ndarray: ...
    def compute_expectations(
        self, draws: np.ndarray, horizons: np.ndarray, lattice: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]: ...
