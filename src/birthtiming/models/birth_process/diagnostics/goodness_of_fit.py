"""Heckman and Walker's chi-square test of predicted against observed parities, in its several forms."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from birthtiming.histories.table import Histories
from birthtiming.inference.hypothesis_tests import NO_STD_ERRORS, chi_square_p, pearson_test
from birthtiming.inference.variance.delta_method import jacobian, monte_carlo_error
from birthtiming.inference.variance.linearisation import InfluenceFunction, standard_errors
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.subfits import mismatch_error
from birthtiming.models.birth_process.episodes.spells import Lives, build_spells
from birthtiming.models.birth_process.forecast.parities import DRAWS, Forecast, exact_parities
from birthtiming.models.birth_process.likelihood import Process
from birthtiming.models.birth_process.predict import model_of, parity_labels
from birthtiming.models.birth_process.saved_state import ProcessDetails

# The corrected test leaves out directions in which estimation takes nearly all the variance: the fit forces
# the residual there to zero, and what is left of it is rounding to months and Monte Carlo error.
_LEAST_VARIANCE_LEFT = 0.05


def lives_of(fit: Record, histories: Histories) -> Lives:
    """Rebuild the sample of a fit from its histories."""
    return Lives.of(histories, ProcessDetails.of(fit).whole_model)


def errors_by_woman(fit: Record, lives: Lives) -> InfluenceFunction:
    """Compute the coefficients' influence function: each woman's score times the inverse information."""
    model = model_of(fit)
    spells, learnt = build_spells(lives, model)
    if any(list(learnt.terms[transition]) != list(model.terms[transition]) for transition in model.formulas):
        raise mismatch_error(lives.sample.histories, "its covariates have other categories")
    return Process(lives.design, model, spells).scores(fit.values).transform(np.nan_to_num(fit.simple_variance))


def single_cell(women: float, predicted: np.ndarray, actual: np.ndarray) -> np.ndarray:
    """Compute the chi-square of each parity alone: N (p - a)^2 / (p (1 - p)), for predicted p and actual a."""
    return women * (predicted - actual) ** 2 / (predicted * (1 - predicted))


def joint(women: float, predicted: np.ndarray, actual: np.ndarray) -> float:
    """Compute Pearson's chi-square over all parities: N sum (p - a)^2 / p, for predicted p and actual a."""
    return float(women * np.sum((predicted - actual) ** 2 / predicted))


def parity_test(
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
    model = model_of(fit)
    lives, count = lives_of(fit, histories), len(model.formulas)
    forecast = Forecast.of(lives, model, ages, draws, seed)
    runs = forecast.in_batches(lambda batch: forecast.run(fit.values, batch), threads)
    by_path = exact_parities(np.mean([run.by_path for run in runs], axis=0))
    by_batch = np.array([run.parities(count) for run in runs])
    noise = monte_carlo_error(by_batch)
    corrected = corrected and fit.converged and bool((np.diag(fit.simple_variance) > 0).any())
    if corrected:
        information = np.nan_to_num(fit.simple_variance)
        slopes = jacobian(lambda point: forecast.run(point, 0).parities(count).T, fit.values, information, threads)
        slopes = slopes.reshape(len(forecast.ages), count + 1, -1)
        error = errors_by_woman(fit, lives).values

    born = histories.numbers("born")[lives.design.rows]
    cells, tests = [], []
    for at, age in enumerate(forecast.ages):
        followed = forecast.followed[:, at]
        women = forecast.members[followed]
        weight = lives.design.weight[women]
        hers = by_path[forecast.paths.path[followed], :, at]
        observed = np.eye(count + 1)[(lives.conceptions[women, :count] < born[women, None] + 12 * age).sum(axis=1)]
        actual, predicted = (weight @ each / weight.sum() for each in (observed, hers))
        predicted = predicted.clip(1e-12, 1 - 1e-12)
        statistic = joint(len(women), predicted, actual)
        batch_statistics = [joint(len(women), each.clip(1e-12), actual) for each in by_batch[:, :, at]]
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
        own = np.zeros((len(born), count + 1))
        own[women] = (observed - actual) / weight.sum()
        shares = {
            "age": age,
            "conceptions": parity_labels(count),
            "women": len(women),
            "actual": actual,
            "actual_error": standard_errors(InfluenceFunction(lives.design, own).covariance()),
            "predicted": predicted,
            "predicted_error": np.nan,
            "monte_carlo_error": noise[:, at],
            "chi_square": single_cell(len(women), predicted, actual),
        }
        if corrected:
            shares["predicted_error"] = standard_errors(slopes[at] @ np.nan_to_num(fit.variance) @ slopes[at].T)
            own[women] = (observed - hers) / weight.sum()
            residual = InfluenceFunction(lives.design, len(women) * (own - error @ slopes[at].T))
            by_design = pearson_test(len(women) * actual, len(women) * predicted, residual, count)
            test |= {"p_design": by_design.p_value, "status": by_design.status}
            multinomial = (np.diag(predicted) - (hers.T * weight) @ hers / weight.sum()) / len(women)
            test |= _corrected(
                (actual - predicted)[:-1], multinomial[:-1, :-1], (slopes[at] @ information @ slopes[at].T)[:-1, :-1]
            )
        cells.append(pd.DataFrame(shares))
        tests.append(test)
    return pd.concat(cells, ignore_index=True), pd.DataFrame(tests)


def _corrected(residual: np.ndarray, multinomial: np.ndarray, estimation: np.ndarray) -> dict[str, float]:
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
