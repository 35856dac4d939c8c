import numpy as np

def sound_dates(
    born: np.ndarray,
    interviewed: np.ndarray,
    births: np.ndarray,
    birth_last: np.ndarray | None,
    married: np.ndarray | None,
    marriage_ended: np.ndarray | None,
    arrived: np.ndarray | None,
    first_code: float,
    last_code: float,
    youngest: float,
    oldest: float,
) -> np.ndarray | None: ...
def implausible_births(
    born: np.ndarray, births: np.ndarray, young: float, old: float, shortest: float
) -> tuple[int, int, int, np.ndarray]: ...
def numbered(values: np.ndarray, widest: int) -> tuple[np.ndarray, np.ndarray] | None: ...
