# Ford (1981). A dataset or a subgroup may override any key under fit; a dataset, those of the later steps too.
title: Ford (1981), life tables of birth intervals
model: life_table

datasets:
  nsfg1973:
    title: NSFG 1973
    evidence: original
    surveys: [nsfg1973]
    note: The file's layout is untested here. Race, education, religion, farm origin and the PSUs were not located.
    subgroups: {all: {}}
    fit: {periods: &printed_periods [[1950, 1954], [1955, 1959], [1960, 1964], [1965, 1969], [1970, 1973]]}
    tests: &printed_trend {comparisons: {period: [all/began_1960_1964, all/began_1970_1973]}}
    exhibits: {weights_count_women: true}
  nsfg1982:
    title: NSFG 1982, cut back to September 1973
    evidence: same-population
    surveys: [nsfg1982]
    population: [us_rates]
    as_of: 1973-09
    note: >-
      This sample holds nobody born before 1937, so only the cells of Table 12 with no older woman get a verdict.
      Education and religion are as of 1982; Ford's education is at marriage. She counts informal unions, and these
      are formal marriages.
    subgroups: &races
      all: {}
      white: {where: {race: white}}
      black: {where: {race: black}}
    fit: {periods: *printed_periods}
    tests: *printed_trend
    exhibits: {weights_count_women: true, born_from: 1937}
  nsfg_pooled:
    title: NSFG cycles pooled
    evidence: extension
    surveys: [nsfg1982, nsfg2002, nsfg2011_2013, nsfg2013_2015]
    note: Education and religion are as of the interview.
    subgroups: *races
    tests: {comparisons: {period: [all/began_1970_1979, all/began_2000_2009]}}
    exhibits: {each_survey: true}
  printed:
    title: The paper's printed numbers
    evidence: recomputed
  simulated:
    title: Simulated from the printed curves
    evidence: simulated
    surveys: [simulated_ford1981]
    note: Each legible printed curve has simulated women of its own.
    subgroups:
      all: {where: {population: all_races}}
      white: {where: {population: white}}
      black: {where: {population: black}}
    fit: {periods: *printed_periods}
    tests: *printed_trend
    exhibits: {weights_count_women: true}

# For a dataset that names none of its own.
subgroups: {all: {}}

fit:
  # Every group whose columns a survey has gets its own curves, within each subgroup.
  groups:
    hispanic: {hispanic: 1}
    non_hispanic: {hispanic: 0}
    less_than_high_school: {education: less_than_high_school}
    high_school: {education: high_school}
    more_than_high_school: {education: more_than_high_school}
    farm: {farm: 1}
    nonfarm: {farm: 0}
    protestant: {religion: protestant}
    catholic: {religion: catholic}
  periods: [[1960, 1969], [1970, 1979], [1980, 1989], [1990, 1999], [2000, 2009], [2010, 2019], [2020, 2029]]

tests:
  orders: [1, 2, 3, 4]
  # Each member is a subgroup, or subgroup/group. Age groups are always compared.
  comparisons: &comparisons
    race: [black, white]
    origin: [all/hispanic, all/non_hispanic]
    education: [all/less_than_high_school, all/high_school, all/more_than_high_school]
    farm_origin: [all/farm, all/nonfarm]
    religion: [white/catholic, white/protestant]
    premarital_conception: [all/first_birth_0_7_months, all/first_birth_8_plus_months]

counterfactuals:
  orders: [1, 2, 3]
  months: [18, 60]
  comparisons: *comparisons # The first and the last member swap ages.

exhibits:
  weights_count_women: false # Whether a weight is the number of women whom a respondent stands for.
  born_from: null # The survey's earliest year of birth, if it lacks some of Ford's cohorts.
  each_survey: false # Whether to draw the contrasts of the claims in each survey of a pool.

# What the paper does not print, assumed.
simulation:
  last_month_with_no_births: 0 # Curves are straight from here to the first printed month, and between the others.
  # The scan lost Table 7's farm and nonfarm columns, which therefore get no verdict.
  stand_ins: [{for: all_races, from: white, groups: [farm, nonfarm]}]
  year_begun: 1965
  age_begun: 24
  months_between_births: 24
  groups:
    hispanic: {hispanic: 1}
    non_hispanic: {hispanic: 0}
    less_than_high_school: {education: less_than_high_school}
    high_school: {education: high_school}
    more_than_high_school: {education: more_than_high_school}
    farm: {farm: 1}
    nonfarm: {farm: 0}
    protestant: {religion: protestant}
    catholic: {religion: catholic}
