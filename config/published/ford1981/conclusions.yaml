# Ford's claims, in our words. ../README.md explains the keys.
# A test is the cumulative probability of a birth of that `order`, in one set of women minus another, averaged over `months`.
#   groups        The two sets. Or `age_groups`, two of her age groups. Or `years`, two spans of the calendar.
#   years_of      `married` for years of first marriage, or `began` for those in which the interval began.
#   ages          The age groups within which it is taken. By default, her three. 15-44 is all ages together.
#   to_interview  Whether lives go on past the date to which the dataset is cut back.
#   unions        Whether informal unions count as marriages.
#   table, prose  Where her size comes from: the same sum over that table, or the two probabilities in her text.

young_brides:
  says: Women who marry young have their first birth sooner.
  source: Summary
  contrast: married before 19, minus married at 22 or over
  women: wives in a first marriage
  at: month 12 of the first interval
  label: "First birth by month 12: young minus older brides"
  expected: positive
  test: {order: 1, months: [12], age_groups: ["<19", 22+], table: 1}
  variants:
    By month 7: {months: [7]}
    By month 24: {months: [24]}
    By month 60: {months: [60]}
    Against brides of 19-21: {age_groups: ["<19", 19-21]}
    Brides of 19-21 against older ones: {age_groups: [19-21, 22+]}
    Followed to the interview: &followed {to_interview: true}
    With informal unions: &unions {unions: true}

young_mothers:
  says: Younger mothers more often have a second birth within 18 months of the first.
  source: Summary, and the section on age
  contrast: a first birth before 21, minus one at 24 or over
  women: wives with one birth
  at: month 18 of the second interval
  label: "Second birth by month 18: young minus older mothers"
  expected: positive
  test: {order: 2, months: [18], age_groups: ["<21", 24+], table: 1}
  variants:
    By month 12: {months: [12]}
    By month 24: {months: [24]}
    By month 60: {months: [60]}
    Against mothers of 21-23: {age_groups: ["<21", 21-23]}
    Mothers of 21-23 against older ones: {age_groups: [21-23, 24+]}
    Followed to the interview: *followed
    With informal unions: *unions

young_mothers_go_on:
  says: Younger mothers of two more often go on to a third birth.
  source: Summary, and the section on age
  contrast: a second birth before 23, minus one at 27 or over
  women: wives with two births
  at: month 60 of the third interval
  label: "Third birth by month 60: young minus older mothers"
  expected: positive
  test: {order: 3, months: [60], age_groups: ["<23", 27+], table: 1}
  variants:
    By month 18: {months: [18]}
    By month 36: {months: [36]}
    Against mothers of 23-26: {age_groups: ["<23", 23-26]}
    Mothers of 23-26 against older ones: {age_groups: [23-26, 27+]}
    Followed to the interview: *followed
    With informal unions: *unions

black_first_birth:
  says: Black wives more often have a first birth within 7 months of marriage.
  source: Summary
  contrast: black minus white, within age groups
  women: wives in a first marriage
  at: month 7 of the first interval
  label: "First birth by month 7: black minus white"
  expected: positive
  test: {order: 1, months: [7], groups: &races [black, white], table: 2}
  variants:
    By month 12: {months: [12]}
    Without Hispanic women: &non_hispanic {groups: [black/non_hispanic, white/non_hispanic]}
    All ages together: &together {ages: [15-44]}
    Followed to the interview: *followed
    With informal unions: *unions

black_second_birth:
  says: Black wives more often have a second birth within a year of the first.
  source: Summary
  contrast: black minus white, within age groups
  women: wives with one birth
  at: month 12 of the second interval
  label: "Second birth by month 12: black minus white"
  expected: positive
  test: {order: 2, months: [12], groups: *races, table: 2}
  variants:
    By month 18: {months: [18]}
    Without Hispanic women: *non_hispanic
    All ages together: *together
    Followed to the interview: *followed
    With informal unions: *unions

black_third_birth:
  says: Black wives space later births closely more often, too.
  source: Summary
  contrast: black minus white, within age groups
  women: wives with two births
  at: month 18 of the third interval
  label: "Third birth by month 18: black minus white"
  expected: positive
  test: {order: 3, months: [18], groups: *races, table: 2}
  variants:
    By month 12: {months: [12]}
    By month 24: {months: [24]}
    The fourth birth: {order: 4}
    Without Hispanic women: *non_hispanic
    All ages together: *together
    Followed to the interview: *followed
    With informal unions: *unions

hispanic_first_birth:
  says: Hispanic wives more often have a first birth within a year of marriage.
  source: Summary
  contrast: Hispanic minus other, within age groups
  women: wives in a first marriage
  at: month 12 of the first interval
  label: "First birth by month 12: Hispanic minus other"
  expected: positive
  test: {order: 1, months: [12], groups: &origins [all/hispanic, all/non_hispanic], table: 3}
  variants:
    By month 18: {months: [18]}
    By month 24: {months: [24]}
    Among white women: &white_origins {groups: [white/hispanic, white/non_hispanic]}
    All ages together: *together
    Followed to the interview: *followed
    With informal unions: *unions

hispanic_second_birth:
  says: Hispanic wives more often have a second birth within 18 months of the first.
  source: Summary
  contrast: Hispanic minus other, within age groups
  women: wives with one birth
  at: month 18 of the second interval
  label: "Second birth by month 18: Hispanic minus other"
  expected: positive
  size: 0.06
  size_from: her prose, for all ages, as the scan lost these columns of Table 3
  test: {order: 2, months: [18], groups: *origins, prose: [0.29, 0.23]}
  variants: &of_close_hispanic_births
    By month 12: {months: [12]}
    By month 24: {months: [24]}
    Among white women: *white_origins
    All ages together: *together
    Followed to the interview: *followed
    With informal unions: *unions

hispanic_third_birth:
  says: Hispanic wives more often have a third birth within 18 months of the second.
  source: Summary
  contrast: Hispanic minus other, within age groups
  women: wives with two births
  at: month 18 of the third interval
  label: "Third birth by month 18: Hispanic minus other"
  expected: positive
  test: {order: 3, months: [18], groups: *origins, table: 3}
  variants: *of_close_hispanic_births

catholic_first_birth:
  says: Catholic wives are likelier than Protestant wives to have had a first birth, from one to five years on, though not always significantly.
  source: Summary
  contrast: Catholic minus Protestant, within age groups
  women: white wives in a first marriage
  at: the mean of her printed months from 12 to 60 of the first interval
  label: "First birth by months 12-60: Catholic minus Protestant"
  expected: positive
  test: {order: 1, months: [12, 18, 24, 30, 36, 48, 60], groups: &religions [white/catholic, white/protestant], table: 10}
  variants:
    By month 12 alone: {months: [12]}
    By month 30 alone: {months: [30]}
    By month 60 alone: {months: [60]}
    Wives of all races: &all_races {groups: [all/catholic, all/protestant]}
    All ages together: *together
    Followed to the interview: *followed
    With informal unions: *unions

catholic_second_birth:
  says: Catholic wives more often have two births within 18 months.
  source: Summary
  contrast: Catholic minus Protestant, within age groups
  women: white wives with one birth
  at: month 18 of the second interval
  label: "Second birth by month 18: Catholic minus Protestant"
  expected: positive
  test: {order: 2, months: [18], groups: *religions, table: 10}
  variants:
    By month 12: {months: [12]}
    By month 24: {months: [24]}
    The third birth: {order: 3}
    Wives of all races: *all_races
    All ages together: *together
    Followed to the interview: *followed
    With informal unions: *unions

education_first_birth:
  says: The least educated wives more often have a first birth within 7 months of marriage, though the birth may be what ended their schooling.
  source: The section on education
  contrast: less than high school minus more than high school, within age groups
  women: wives in a first marriage
  at: month 7 of the first interval
  label: "First birth by month 7: least minus most educated"
  expected: positive
  caveat: &later_schooling Her education is at marriage. The NSFG's later cycles have it at the interview, when the births had affected it.
  test: {order: 1, months: [7], groups: &schooling [all/less_than_high_school, all/more_than_high_school], table: 4}
  variants:
    By month 12: {months: [12]}
    Against high school: &against_high_school {groups: [all/less_than_high_school, all/high_school]}
    Among white women: &white_schooling {groups: [white/less_than_high_school, white/more_than_high_school]}
    Followed to the interview: *followed
    With informal unions: *unions

education:
  says: At a given age, education makes no strong, consistent difference to the spacing of later births.
  source: Summary. Her text excepts the first interval
  contrast: less than high school minus more than high school, within age groups
  women: wives with one birth
  at: month 18 of the second interval
  label: "Second birth by month 18: least minus most educated"
  expected: none
  margin: 0.05 # Under the smallest difference that her summary reports.
  caveat: *later_schooling
  test: {order: 2, months: [18], groups: *schooling}
  variants:
    By month 36: {months: [36]}
    By month 60: {months: [60]}
    The third birth: {order: 3}
    Against high school: *against_high_school
    High school against more: {groups: [all/high_school, all/more_than_high_school]}
    Among white women: *white_schooling
    Followed to the interview: *followed
    With informal unions: *unions

farm_origin:
  says: The youngest brides less often have a first birth within 7 months of marriage if they grew up on a farm.
  source: The section on farm origin
  contrast: farm minus nonfarm
  women: wives married before 19
  at: month 7 of the first interval
  expected: negative
  size: -0.07
  size_from: her prose, as the scan lost these columns of Table 7
  test: {order: 1, months: [7], groups: [all/farm, all/nonfarm], ages: ["<19"], prose: [0.17, 0.24]}
  variants:
    By month 12: {months: [12]}
    Among white women: {groups: [white/farm, white/nonfarm]}
    Followed to the interview: *followed
    With informal unions: *unions

premarital_conception:
  says: Wives whose first child was conceived before marriage more often have a second within 18 months.
  source: The section on premarital conception
  contrast: a first birth by month 7 of the marriage, minus a later one, within age groups
  women: wives with one birth
  at: month 18 of the second interval
  label: "Second birth by month 18: premarital conception"
  expected: positive
  test: {order: 2, months: [18], groups: [all/first_birth_0_7_months, all/first_birth_8_plus_months], table: 11}
  variants:
    By month 12: {months: [12]}
    By month 24: {months: [24]}
    Among white women: {groups: [white/first_birth_0_7_months, white/first_birth_8_plus_months]}
    All ages together: *together
    Followed to the interview: *followed
    With informal unions: *unions

sooner_in_the_late_1950s:
  says: First and second births came sooner for wives first married in 1955-59 than for those married in 1950-54.
  source: The section on trends
  contrast: married in 1955-59 minus married in 1950-54, within age groups
  women: wives in a first marriage
  at: month 18 of the first interval
  expected: positive
  untestable: The NSFG of 1982 holds nobody born before 1937, and so almost no bride of 1950-54.

# The trends are within her two younger age groups: a survey of women born from 1937 lacks the older brides of 1960-64.
# The years fix who the women are, so following them to the interview adds nobody, and only completes their intervals.
later_first_births:
  says: Wives first married in 1970-73 less often had a first birth within a year than those married in 1960-64.
  source: Summary
  contrast: married in 1970-73 minus married in 1960-64, within age groups
  women: wives married before 22, followed past any cut-off to the interview
  at: month 12 of the first interval
  expected: negative
  revised: It stopped in September 1973.
  test: {order: 1, months: [12], years: &a_decade [[1970, 1973], [1960, 1964]], ages: ["<19", 19-21], to_interview: true, table: 12}
  variants:
    By month 18: {months: [18]}
    By month 24: {months: [24]}
    Brides under 19 alone: {ages: ["<19"]}
    With her oldest age group: {ages: ["<19", 19-21, 22-34]}
    Against 1965-69: {years: [[1970, 1973], [1965, 1969]]}
    Stopped where her survey did: &stopped {to_interview: false}
    With informal unions: *unions

later_second_births:
  says: Wives first married in 1970-73 less often had a second birth within 18 months than those married in 1960-64.
  source: Summary
  contrast: married in 1970-73 minus married in 1960-64, within age groups
  women: wives with a first birth before 24, followed past any cut-off to the interview
  at: month 18 of the second interval
  expected: negative
  size_on: &as_table_12 By the year the interval began
  caveat: &table_12 Her size is from Table 12, whose counts suggest that it is by that year, and not by that of marriage.
  revised: It was by the year in which the interval began, for mothers under 21 alone, and stopped in September 1973.
  test: {order: 2, months: [18], years: *a_decade, ages: ["<21", 21-23], to_interview: true, table: 12}
  variants:
    By month 12: {months: [12]}
    By month 24: {months: [24]}
    By the year the interval began: &began {years_of: began}
    Mothers under 21 alone: {ages: ["<21"]}
    With her oldest age group: {ages: ["<21", 21-23, 24-35]}
    Against 1965-69: {years: [[1970, 1973], [1965, 1969]]}
    Stopped where her survey did: *stopped
    With informal unions: *unions

fewer_third_births:
  says: Fewer wives went on to a third birth, from those married in 1960-64 to those married in 1965-69.
  source: Summary, and the section on trends
  contrast: married in 1965-69 minus married in 1960-64, within age groups
  women: wives with a second birth before 27, followed past any cut-off to the interview
  at: month 60 of the third interval
  expected: negative
  size_on: *as_table_12
  caveat: *table_12
  revised: It was by the year in which the interval began, for mothers under 23 alone, and stopped in September 1973.
  test: {order: 3, months: [60], years: [[1965, 1969], [1960, 1964]], ages: ["<23", 23-26], to_interview: true, table: 12}
  variants:
    By month 18: {months: [18]}
    By month 36: {months: [36]}
    By the year the interval began: *began
    Mothers under 23 alone: {ages: ["<23"]}
    With her oldest age group: {ages: ["<23", 23-26, 27-35]}
    Those married in 1970-73: {years: *a_decade}
    Stopped where her survey did: *stopped
    With informal unions: *unions

fewer_close_third_births:
  says: Third births within 18 months of the second became rarer after 1960-64.
  source: The section on trends
  contrast: married in 1970-73 minus married in 1960-64, within age groups
  women: wives with a second birth before 27, followed past any cut-off to the interview
  at: month 18 of the third interval
  expected: negative
  size_on: *as_table_12
  caveat: *table_12
  test: {order: 3, months: [18], years: *a_decade, ages: ["<23", 23-26], to_interview: true, table: 12}
  variants:
    By month 24: {months: [24]}
    By the year the interval began: *began
    Mothers under 23 alone: {ages: ["<23"]}
    With her oldest age group: {ages: ["<23", 23-26, 27-35]}
    Those married in 1965-69: {years: [[1965, 1969], [1960, 1964]]}
    With informal unions: *unions

fewer_fourth_births:
  says: Fewer wives went on to births of higher orders after 1960-64, though not significantly in every case.
  source: Summary, and the section on trends
  contrast: married in 1965-69 minus married in 1960-64, within age groups
  women: wives with a third birth before 30, followed past any cut-off to the interview
  at: month 60 of the fourth interval
  expected: negative
  size_on: *as_table_12
  caveat: *table_12
  test: {order: 4, months: [60], years: [[1965, 1969], [1960, 1964]], ages: ["<25", 25-29], to_interview: true, table: 12}
  variants:
    By month 18: {months: [18]}
    By month 36: {months: [36]}
    By the year the interval began: *began
    Mothers under 25 alone: {ages: ["<25"]}
    With informal unions: *unions
