"""The tables that we add to Ford's: the tests, the standardisation, and the checks of our sample against hers."""

from birthtiming.papers.population import US_RATES, require_table
from birthtiming.papers.results import MARKS_NOTE, Results
from birthtiming.report.exhibit import Table


def tabulate_tests(results: Results) -> Table:
    """Tabulate the tests of the differences that the prose claims."""
    tests = results.require_frame("differences", "This dataset has no two groups to compare.")
    note = (
        "The difference is at the month that the prose uses; it has no p-value where a group expects under two "
        "births. The statistic compares whole curves at the printed months, less those that lie too close for the "
        "smallest group. Its uncorrected p-value assumes a simple random sample; draw conclusions from the p value, "
        "which has Rao and Scott's correction. Where that is missing, the status says why. Her claims are within "
        "age groups, so the rows for ages 15-44 do not test them."
    )
    return Table(tests, note=note)


def tabulate_standardised(results: Results) -> Table:
    """Tabulate each group's curve at its own ages and at the other group's."""
    cells = results.require_frame("standardised", "This dataset has no two groups with women in every age group.")
    note = (
        "Each group's age-specific curves, averaged over its own ages at the start of the interval and over the "
        f"other group's. {MARKS_NOTE}"
    )
    return Table(cells, ["order", "group"], ["month", "ages"], ["comparison"], note=note)


def tabulate_unions(results: Results) -> Table:
    """Tabulate the first interval and the claims, with and without informal unions."""
    cells = results.require_frame("unions", "It needs a survey of Ford's women that has the column first_union.")
    note = (
        "Ford counts informal unions as marriages, and our other exhibits do not. Each claim's contrast has its "
        "verdict both ways. A union that never became a marriage is taken to last to the interview."
    )
    return Table(cells, ["measure"], ["counting"], note=note)


def tabulate_counts(results: Results) -> Table:
    """Tabulate our weighted numbers of women against Table 12's."""
    cells = results.require_frame("counts", "It needs a survey of Ford's women whose weights count them.")
    note = (
        "The women who began an interval, summed over the curves of Table 12 whose every cohort this survey holds. "
        "The errors are ours alone."
    )
    return Table(cells, ["began", "counting"], ["measure"], digits=2, note=note)


def tabulate_births(results: Results) -> Table:
    """Tabulate the ratio of reported births to those expected at US rates."""
    require_table(results.population, US_RATES)
    cells = results.require_frame("births", "It needs all the women of a survey of Ford's population.")
    note = (
        "The births that the women report, in or out of marriage, over those that US rates by year and age give them. "
        "Births abroad count in the first, and not in the rates."
    )
    return Table(cells, ["years"], digits=2, note=note)
