# The claims of Ford's summary, in our words. ../README.md explains the keys.
# A test is the cumulative probability of a birth in group `of`, minus that in group `minus`, averaged over `months`.
# It is taken within her age groups: all three, or those in `ages`. Her own size is the same sum over her printed `table`.

young_brides:
  says: Women who marry young have their first birth sooner.
  source: Summary
  contrast: married before 19, minus married at 22 or over
  women: wives in a first marriage
  at: month 12 of the first interval
  expected: positive
  test: {order: 1, months: [12], of_age: "<19", minus_age: 22+, table: 1}

black_first_birth:
  says: Black wives more often have a first birth within 7 months of marriage.
  source: Summary
  contrast: black minus white, within age groups
  women: wives in a first marriage
  at: month 7 of the first interval
  expected: positive
  test: {order: 1, months: [7], of: black, minus: white, table: 2}

black_second_birth:
  says: Black wives more often have a second birth within a year of the first.
  source: Summary
  contrast: black minus white, within age groups
  women: wives with one birth
  at: month 12 of the second interval
  expected: positive
  test: {order: 2, months: [12], of: black, minus: white, table: 2}

black_third_birth:
  says: Black wives space later births closely more often, too.
  source: Summary
  contrast: black minus white, within age groups
  women: wives with two births
  at: month 18 of the third interval
  expected: positive
  test: {order: 3, months: [18], of: black, minus: white, table: 2}

hispanic_first_birth:
  says: Hispanic wives more often have a first birth within a year of marriage.
  source: Summary
  contrast: Hispanic minus other, within age groups
  women: wives in a first marriage
  at: month 12 of the first interval
  expected: positive
  test: {order: 1, months: [12], of: all/hispanic, minus: all/non_hispanic, table: 3}

hispanic_second_birth:
  says: Hispanic wives more often have a second birth within 18 months of the first.
  source: Summary
  contrast: Hispanic minus other, within age groups
  women: wives with one birth
  at: month 18 of the second interval
  expected: positive
  size: 0.06
  size_from: her prose, for all ages, as the scan lost these columns of Table 3
  test: {order: 2, months: [18], of: all/hispanic, minus: all/non_hispanic}

hispanic_third_birth:
  says: Hispanic wives more often have a third birth within 18 months of the second.
  source: Summary
  contrast: Hispanic minus other, within age groups
  women: wives with two births
  at: month 18 of the third interval
  expected: positive
  test: {order: 3, months: [18], of: all/hispanic, minus: all/non_hispanic, table: 3}

catholic_first_birth:
  says: Catholic wives are likelier than Protestant wives to have had a first birth, from one to five years on.
  source: Summary
  contrast: Catholic minus Protestant, within age groups
  women: white wives in a first marriage
  at: the mean of her printed months from 12 to 60 of the first interval
  expected: positive
  test: {order: 1, months: [12, 18, 24, 30, 36, 48, 60], of: white/catholic, minus: white/protestant, table: 10}

catholic_second_birth:
  says: Catholic wives more often have two births within 18 months.
  source: Summary
  contrast: Catholic minus Protestant, within age groups
  women: white wives with one birth
  at: month 18 of the second interval
  expected: positive
  test: {order: 2, months: [18], of: white/catholic, minus: white/protestant, table: 10}

education:
  says: At a given age, education makes no strong difference to the spacing of births.
  source: Summary. Her text excepts the first interval
  contrast: less than high school minus more than high school, within age groups
  women: wives with one birth
  at: month 18 of the second interval
  expected: none
  margin: 0.05 # Under the smallest difference that her summary reports.
  test: {order: 2, months: [18], of: all/less_than_high_school, minus: all/more_than_high_school, table: 4}

# The trends are of the age groups that a survey of women born from 1937 holds in both periods.
later_first_births:
  says: First births came later after marriage in 1970-73 than in 1960-64.
  source: Summary
  contrast: intervals begun in 1970-73, minus those begun in 1960-64, within age groups
  women: wives married before 22
  at: month 12 of the first interval
  expected: negative
  test: {order: 1, months: [12], of: all/began_1970_1973, minus: all/began_1960_1964, ages: ["<19", 19-21], table: 12}

later_second_births:
  says: Second births came later after the first in 1970-73 than in 1960-64.
  source: Summary
  contrast: intervals begun in 1970-73, minus those begun in 1960-64
  women: wives with a first birth before 21
  at: month 18 of the second interval
  expected: negative
  test: {order: 2, months: [18], of: all/began_1970_1973, minus: all/began_1960_1964, ages: ["<21"], table: 12}

fewer_third_births:
  says: Fewer wives went on to later births.
  source: Summary, and the section on trends
  contrast: intervals begun in 1965-69, minus those begun in 1960-64
  women: wives with a second birth before 23
  at: month 60 of the third interval
  expected: negative
  test: {order: 3, months: [60], of: all/began_1965_1969, minus: all/began_1960_1964, ages: ["<23"], table: 12}
