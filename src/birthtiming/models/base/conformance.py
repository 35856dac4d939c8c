"""Nothing imports this. It has mypy check that each model's modules offer what `protocol.py` asks."""

from birthtiming.models.base.protocol import PlotModule, PostestimationModule, PredictModule, SavedStateModule


def _check(
    saved_state: SavedStateModule, predict: PredictModule, postestimation: PostestimationModule, plot: PlotModule
) -> None: ...


def _check_life_table() -> None:
    from birthtiming.models.life_table import plot, postestimation, predict, saved_state

    _check(saved_state, predict, postestimation, plot)


def _check_coale_mcneil() -> None:
    from birthtiming.models.coale_mcneil import plot, postestimation, predict, saved_state

    _check(saved_state, predict, postestimation, plot)


def _check_poisson_qs() -> None:
    from birthtiming.models.poisson_qs import plot, postestimation, predict, saved_state

    _check(saved_state, predict, postestimation, plot)


def _check_birth_process() -> None:
    from birthtiming.models.birth_process import plot, postestimation, predict, saved_state

    _check(saved_state, predict, postestimation, plot)


def _check_rates() -> None:
    from birthtiming.models.rates import plot, postestimation, predict, saved_state

    _check(saved_state, predict, postestimation, plot)


def _check_indicators() -> None:
    from birthtiming.models.indicators import plot, postestimation, predict, saved_state

    _check(saved_state, predict, postestimation, plot)


def _check_interval_regression() -> None:
    from birthtiming.models.interval_regression import plot, postestimation, predict, saved_state

    _check(saved_state, predict, postestimation, plot)


def _check_rate_regression() -> None:
    from birthtiming.models.rate_regression import plot, postestimation, predict, saved_state

    _check(saved_state, predict, postestimation, plot)
