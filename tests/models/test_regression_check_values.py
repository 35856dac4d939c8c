"""Both regressions on the DHS model file, against R's survey 4.1.1. Each pair is a value and its error."""

import pytest

import birthtiming as bt

RURAL, RURAL_TERM = "C(urban, reference=1)", "C(urban)[T.0]"
CHILDREN = f"{RURAL} + child_sex + child_dead"
EDUCATION = f"{RURAL} + C(v106, reference='no education')"
TREND = {"before": "1:180", "each": 5}
HALF_A_DIGIT = 5.1e-7


@pytest.fixture(scope="module")
def dhs(real_file):
    return bt.read_survey("dhs", real_file("dhs/zzir_wider.dta"), covariates="v106")


def assert_ratios(fit, expected):
    """R's errors are those of the logarithms."""
    table = fit.table.set_index("term")
    for term, pair in expected.items():
        ratio, error = table.loc[term, ["ratio", "std_error"]]
        assert (ratio, error / ratio)[: len(pair)] == pytest.approx(pair, abs=HALF_A_DIGIT), term


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (
            {"covariates": RURAL},
            {
                RURAL_TERM: (1.585746, 0.071786),
                "monthly rate (24, 30]": (0.026384, 0.079735),
                "age_at_start[T.35+]": (0.412772, 0.095643),
                "order[T.6+]": (0.852517, 0.067535),
            },
        ),
        ({"covariates": RURAL, "order": 3}, {RURAL_TERM: (1.470611, 0.119633)}),
        ({"covariates": RURAL, "order": 1}, {RURAL_TERM: (2.006924, 0.101374)}),
        (
            {"covariates": CHILDREN},
            {
                RURAL_TERM: (1.584046, 0.070077),
                "child_sex[T.female]": (1.007778, 0.042500),
                "child_sex[T.mixed]": (0.704462, 0.195705),
                "child_dead": (1.351193, 0.062878),
            },
        ),
        ({"covariates": CHILDREN, "lag": 0}, {"child_dead": (1.345913, 0.060418)}),
        (
            TREND,
            {
                "period[T.61-120 months before]": (1.349328, 0.031456),
                "period[T.121-180 months before]": (1.300455, 0.035164),
            },
        ),
    ],
)
def test_interval_ratios(dhs, options, expected):
    assert_ratios(bt.fit_interval_regression(dhs, **options), expected)


def test_rate_ratios_and_the_total_of_the_reference(dhs):
    fit = bt.fit_rate_regression(dhs, covariates=EDUCATION)
    by_education = {"primary": (0.982622, 0.057830), "secondary": (0.671099, 0.065716), "higher": (0.382392, 0.290850)}
    assert_ratios(fit, {RURAL_TERM: (1.409855, 0.068080)} | {f"C(v106)[T.{k}]": v for k, v in by_education.items()})
    total = fit.predict({"urban": 1, "v106": "no education"})
    assert total[["estimate", "std_error"]].iloc[0].tolist() == pytest.approx([4.260767, 0.269316], abs=HALF_A_DIGIT)


def test_the_marital_rate_ratio(dhs):
    assert_ratios(bt.fit_rate_regression(dhs, covariates=RURAL, marital=True), {RURAL_TERM: (1.328572, 0.047538)})


@pytest.mark.parametrize(
    ("single_ages", "totals", "errors"),
    [
        (None, [4.882687, 6.004072, 5.993691], [0.171309, 0.207486, 0.192128]),
        (False, [4.922183, 6.087745, 6.069333], [0.173240, 0.213952, 0.196579]),
    ],
)
def test_the_reconstructed_trend(dhs, single_ages, totals, errors):
    fit = bt.fit_rate_regression(dhs, single_ages=single_ages, **TREND)
    trend = fit.predict()
    assert trend["estimate"].tolist() == pytest.approx(totals, abs=HALF_A_DIGIT)
    assert trend["std_error"].tolist() == pytest.approx(errors, abs=HALF_A_DIGIT)
    assert set(trend["status"]) == {"ok"} == {fit.status}
    assert any("tfr2" in warning for warning in fit.warnings) == (single_ages is False)


def test_the_age_with_no_birth_has_the_rate_zero_and_a_flag(dhs):
    last = bt.fit_rate_regression(dhs, **TREND).table.iloc[-1]
    assert (last["term"], last["ratio"]) == ("yearly rate 49", 0) and "no birth" in last["status"]
