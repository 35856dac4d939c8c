"""Data-quality columns, which say what a table cannot support.

As columns, they survive saving, pooling and subgroups.
"""

from dataclasses import dataclass

from birthtiming.flags import Flag, Reason

# Ones, which a recipe or the user gives.
WHOLE_YEARS, EVER_MARRIED_ONLY, SIMULATED = "whole_years", "ever_married_only", "simulated"
# A one for a woman whose marriage began or ended in an unknown month.
MARRIAGE_UNDATED = "marriage_undated"
# The months in the period, such as 12, where a file gives only the period of these events.
COARSE_BIRTHS, COARSE_MARRIAGE = "coarse_births", "coarse_marriage"


@dataclass(frozen=True)
class Problem:
    """A problem that a check of the whole table can find. It adds a column of ones, unless that column is there."""

    column: str
    finding: str
    consequence: str  # For the warning on reading. If it is empty there is no warning, only the fits' flags.
    flag_text: str  # The flag of a fit that it biases.

    @property
    def flag(self) -> Flag:
        return Flag(Reason.BIASED_SAMPLE, self.flag_text)

    @property
    def warning(self) -> str:
        return f"{self.finding}. {self.consequence}. To overrule this, give the table a column {self.column} of zeros"


MOTHERS_ONLY = Problem(
    "mothers_only",
    "no woman is childless, as in a file of births",
    "That biases upward Poisson-QS, the birth process, Coale-McNeil for all women, and the life table of the first "
    "birth. Later intervals and Coale-McNeil for mothers only are sound",
    "only mothers are in the sample, which biases fertility upward",
)
ALL_MARRIED = Problem(
    "all_married",
    "every woman has been married, as in an ever-married sample",
    "That biases upward Poisson-QS, the birth process and Coale-McNeil for all women, most at young ages. Life "
    "tables and Coale-McNeil for mothers only are sound",
    "only ever-married women are in the sample, which biases fertility upward",
)
WOMEN_REPEATED = Problem(
    "women_repeated",
    "many women have all their dates in common with another row, so the same women seem to be in the file twice",
    "That makes all standard errors too small. If a woman has a row for each birth, it biases fertility upward too",
    "the same women seem to be in the sample twice, which makes standard errors too small",
)
RECENT_BIRTHS_ONLY = Problem(
    "recent_births_only",
    "only recent years have births, though many women were of childbearing age long before",
    "Earlier births then count as not having happened, which biases every model toward later and fewer births. "
    "With children ever born as 'parity', and 'dated: recent' in a recipe, Poisson-QS can use such a file",
    "births before recent years seem to be absent, which biases fertility downward",
)
MONTHS_ASSUMED = Problem(
    "months_assumed",
    "all births fall in one month of the year, or of the quarter, so their months seem to be assumed",
    "Intervals are then rounded, in either direction, which distorts life tables and the birth process",
    "the months of the births seem to be assumed, which distorts intervals",
)
UNDATED_LEFT_OUT = Problem(
    "undated_left_out",
    "cutting the survey back left out many women with undated births",
    "That biases every model's fertility downward",
    "cutting back left out many mothers with undated births, which biases fertility downward",
)
BIRTHS_CUT = Problem(
    "births_cut",
    "many women fill the last birth column, and no parity counts their further births",
    "",
    "many women fill the last birth column and there is no parity, so births seem to be lost: fertility is too low",
)
BIRTHS_REPEATED = Problem(
    "births_repeated",
    "far too many births are twins, so the same births seem to be in the file twice",
    "That biases Poisson-QS, direct rates and the indicators that count births. The other models count twins once",
    "the same births seem to be in the file twice, which biases fertility upward",
)
BIRTHS_END_EARLY = Problem(
    "births_end_early",
    "a long run of women at the end of the file has no births, as if the file of births were cut short",
    "That biases every model's fertility downward",
    "the births of many women seem to be absent, which biases fertility downward",
)
MEN_INCLUDED = Problem(
    "men_included",
    "men seem to be in the file",
    "Every model takes them for women. Remove them, or group by their sex",
    "men seem to be in the sample, and are taken for women",
)
RECORDS_DROPPED = Problem(
    "records_dropped",
    "many records were left out as impossible, or for an unknown number of children",
    "That biases every model, and downward if they are the larger families. Correct them, or list the codes of "
    "unknown dates under 'missing' in a recipe",
    "many records were left out as impossible or for an unknown number of children, which may bias fertility",
)
CHOSEN_BY_BIRTHS = Problem(
    "chosen_by_births",
    "the women were chosen by the number or the dates of their births",
    "",
    "the women were chosen by their own births, which biases any measure of the births that decided the choice",
)
AGES_SKIPPED = Problem(
    "ages_skipped",
    "the women were chosen by a condition that skips some ages between others",
    "",
    "the choice of women skips some ages between others, which distorts any measure that spans those ages",
)
# Its column holds the number of the first birth that is in doubt.
BIRTHS_MISPLACED = Problem(
    "births_misplaced",
    "the undated births of larger families seem to lie before some of the births that are taken to come first or in a "
    "row, as where a survey dates the first birth and the last two",
    "That biases whatever uses those dates. Keep in birth_1, birth_2, ... only her first births, and her last in "
    "birth_last",
    "some dated births seem to be of a later order than they are taken for, which distorts intervals and rates",
)
BIRTHS_HEAPED = Problem(
    "births_heaped",
    "the births heap on a month of the year, so unknown months seem to have been filled in",
    "That distorts short intervals, and the rates of any period but whole calendar years",
    "the months of many births seem to be filled in, which distorts short intervals and the latest rates",
)
BORN_HEAPED = Problem(
    "born_heaped",
    "the women's own births heap on a month of the year, so unknown months seem to have been filled in",
    "Unless that month is near the middle of the year, it moves their ages",
    "many months of birth seem to be filled in, which moves the mean age at a birth by three months or more",
)
# Every one above, in that order, which is the order of their warnings and of their columns.
PROBLEMS = tuple(each for each in globals().values() if isinstance(each, Problem))
_OTHER_COLUMNS = (WHOLE_YEARS, EVER_MARRIED_ONLY, SIMULATED, MARRIAGE_UNDATED, COARSE_BIRTHS, COARSE_MARRIAGE)
QUALITY_COLUMNS = (*_OTHER_COLUMNS, *(doubt.column for doubt in PROBLEMS))
