"""Heckman and Walker's chi-square test of predicted against observed parities, in its several forms."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from birthtiming.histories.table import Histories
from birthtiming.inference.hypothesis_tests import NO_STD_ERRORS, chi_square_p, pearson_test
from birthtiming.inference.variance.delta_method import jacobian, monte_carlo_error
from birthtiming.inference.variance.linearisation import InfluenceFunction, standard_errors
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.subfits import make_mismatch_error
from birthtiming.models.birth_process.forecast.parities import DRAWS, Forecast, to_parity_shares
from birthtiming.models.birth_process.likelihood import ProcessLikelihood
from birthtiming.models.birth_process.predict import get_model, list_parity_labels
from birthtiming.models.birth_process.saved_state import ProcessDetails
from birthtiming.models.birth_process.spells import ProcessSample, build_spells

# The corrected test leaves out directions in which estimation takes nearly all the variance: the fit forces
# the residual there to zero, and what is left of it is rounding to months and Monte Carlo error.
_LEAST_VARIANCE_LEFT = 0.05


def rebuild_sample(fit: Record, histories: Histories) -> ProcessSample:
    """Rebuild the sample of a fit from its histories."""
    return ProcessSample.from_histories(histories, ProcessDetails.from_fit(fit).whole_model)


def compute_estimate_influence(fit: Record, lives: ProcessSample) -> InfluenceFunction:
    """Compute the coefficients' influence function: each woman's score times the inverse information."""
    model = get_model(fit)
    spells, learnt = build_spells(lives, model)
    if any(list(learnt.terms[transition]) != list(model.terms[transition]) for transition in model.formulas):
        raise make_mismatch_error(lives.sample.histories, "its covariates have other categories")
    return (
        ProcessLikelihood(lives.design, model, spells).scores(fit.values).transform(np.nan_to_num(fit.simple_variance))
    )


def cell_chi_square(women: float, predicted: np.ndarray, actual: np.ndarray) -> np.ndarray:
    """Compute the chi-square of each parity alone: N (p - a)^2 / (p (1 - p)), for predicted p and actual a."""
    return women * (predicted - actual) ** 2 / (predicted * (1 - predicted))


def pearson_chi_square(women: float, predicted: np.ndarray, actual: np.ndarray) -> float:
    """Compute Pearson's chi-square over all parities: N sum (p - a)^2 / p, for predicted p and actual a."""
    return float(women * np.sum((predicted - actual) ** 2 / predicted))


def compare_parities(
    fit: Record,
    histories: Histories,
    ages: Sequence[int],
    corrected: bool = True,
    draws: int = DRAWS,
    seed: int = 0,
    threads: int = 1,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Test the predicted parities against the observed, among the women observed to each age.

    Return a table with a row for each age and parity, and one with the joint tests at each age: the paper's, Heckman's
    (1984) correction for estimation, and a design-based test. Without `corrected`, only the paper's is made, and the
    women may be others than those of the fit.
    """
    model = get_model(fit)
    lives, count = rebuild_sample(fit, histories), len(model.formulas)
    forecast = Forecast.from_sample(lives, model, ages, draws, seed)
    runs = forecast.run_batches(lambda batch: forecast.run(fit.values, batch), threads)
    by_path = to_parity_shares(np.mean([run.by_path for run in runs], axis=0))
    by_batch = np.array([run.to_parities(count) for run in runs])
    simulation_error = monte_carlo_error(by_batch)
    corrected = corrected and fit.converged and bool((np.diag(fit.simple_variance) > 0).any())
    if corrected:
        srs_variance = np.nan_to_num(fit.simple_variance)
        slopes = jacobian(lambda point: forecast.run(point, 0).to_parities(count).T, fit.values, srs_variance, threads)
        slopes = slopes.reshape(len(forecast.ages), count + 1, -1)
        influence = compute_estimate_influence(fit, lives).values

    born = histories.numbers("born")[lives.design.rows]
    cells, tests = [], []
    for at, age in enumerate(forecast.ages):
        followed = forecast.followed[:, at]
        women = forecast.members[followed]
        weight = lives.design.weight[women]
        by_woman = by_path[forecast.paths.path[followed], :, at]
        observed = np.eye(count + 1)[(lives.conceptions[women, :count] < born[women, None] + 12 * age).sum(axis=1)]
        actual, predicted = (weight @ each / weight.sum() for each in (observed, by_woman))
        predicted = predicted.clip(1e-12, 1 - 1e-12)
        statistic = pearson_chi_square(len(women), predicted, actual)
        batch_statistics = [pearson_chi_square(len(women), each.clip(1e-12), actual) for each in by_batch[:, :, at]]
        test = {
            "age": age,
            "women": len(women),
            "statistic": statistic,
            "monte_carlo_error": float(monte_carlo_error(batch_statistics)),
            "df": count,
            "p_uncorrected": chi_square_p(statistic, count),
            **dict.fromkeys(("corrected_statistic", "corrected_df", "p_corrected", "p_design"), np.nan),
            "status": NO_STD_ERRORS.status,
        }
        residuals = np.zeros((len(born), count + 1))
        residuals[women] = (observed - actual) / weight.sum()
        shares = {
            "age": age,
            "conceptions": list_parity_labels(count),
            "women": len(women),
            "actual": actual,
            "actual_error": standard_errors(InfluenceFunction(lives.design, residuals).covariance()),
            "predicted": predicted,
            "predicted_error": np.nan,
            "monte_carlo_error": simulation_error[:, at],
            "chi_square": cell_chi_square(len(women), predicted, actual),
        }
        if corrected:
            shares["predicted_error"] = standard_errors(slopes[at] @ np.nan_to_num(fit.variance) @ slopes[at].T)
            residuals[women] = (observed - by_woman) / weight.sum()
            residual = InfluenceFunction(lives.design, len(women) * (residuals - influence @ slopes[at].T))
            by_design = pearson_test(len(women) * actual, len(women) * predicted, residual, count)
            test |= {"p_design": by_design.p_value, "status": by_design.status}
            multinomial = (np.diag(predicted) - (by_woman.T * weight) @ by_woman / weight.sum()) / len(women)
            test |= _correct_for_estimation(
                (actual - predicted)[:-1], multinomial[:-1, :-1], (slopes[at] @ srs_variance @ slopes[at].T)[:-1, :-1]
            )
        cells.append(pd.DataFrame(shares))
        tests.append(test)
    return pd.concat(cells, ignore_index=True), pd.DataFrame(tests)


def _correct_for_estimation(residual: np.ndarray, multinomial: np.ndarray, estimation: np.ndarray) -> dict[str, float]:
    """Compute Heckman's (1984) statistic r' (S/N - D V D')^-1 r, which holds for a simple random sample."""
    size, axes = np.linalg.eigh(multinomial)
    whiten = axes[:, size > 1e-14] / np.sqrt(size[size > 1e-14])
    left, directions = np.linalg.eigh(whiten.T @ (multinomial - estimation) @ whiten)
    kept = left > _LEAST_VARIANCE_LEFT
    statistic = float(np.sum((residual @ whiten @ directions[:, kept]) ** 2 / left[kept]))
    return {
        "corrected_statistic": statistic,
        "corrected_df": int(kept.sum()),
        "p_corrected": chi_square_p(statistic, int(kept.sum())),
    }
