# Schmertmann, Swicegood and Bean (2004). A dataset or a subgroup may override any key under fit.
title: Schmertmann, Swicegood and Bean (2004), past fertility from partial histories
standing: It is a conference draft, whose authors asked that it not be cited or quoted without their permission.
model: poisson_qs

datasets:
  ipums_cps:
    title: June CPS 1986-2000, from IPUMS
    evidence: original
    surveys: [ipums_cps]
    population: [us_rates]
    where: {survey_year: [1986, 1988, 1994, 1995, 1998, 2000], interview_age: {min: 15, max: 64}}
    note: IPUMS has birthplace only from 1994. Earlier women count as lifelong residents, and are in no group by birthplace.
    subgroups: &all_groups
      all: &all {fit: {group: ALL, experiments: true}}
      white: {where: {race: white, hispanic: 0}, fit: {group: WNH}}
      black: {where: {race: black, hispanic: 0}, fit: {group: BNH}}
      native: {where: {foreign_born: 0}, fit: {group: NATIVE}}
      foreign: {where: {foreign_born: 1}, fit: {group: ALL_FB}}
      mexican: {where: {foreign_born: 1, mexican_born: 1}, fit: {group: MEX}}
      other_foreign: {where: {foreign_born: 1, mexican_born: 0}, fit: {group: OFB}}
    fit: &as_paper {years: [1960, 2000], knots: [1970, 1985]}
    exhibits: &decades {schedule_years: [1970, 1980, 1990, 2000]}
  nsfg_pooled:
    title: NSFG cycles pooled
    evidence: same-population
    surveys: [nsfg1982, nsfg2002, nsfg2011_2013, nsfg2013_2015]
    population: [us_rates]
    note: >-
      The 1982 cycle has no birthplace. Its women count as lifelong residents among all, white and black women,
      and are in neither the native-born nor the foreign-born. Foreign-born women of Mexican origin stand in for the
      Mexican-born.
    subgroups: *all_groups
    fit: *as_paper
    exhibits: *decades
  us_rates:
    title: All US women, by year and age
    evidence: population
    population: [us_rates]
  printed:
    title: The paper's printed numbers
    evidence: recomputed
    exhibits: *decades
  simulated:
    title: Six June surveys simulated from Table B1
    evidence: simulated
    surveys: [simulated_schmertmann2004]
    note: >-
      Ages, arrivals, the groups' shares and rates before 1960 are assumed. All women, the native-born and the
      foreign-born are mixtures of the groups that were drawn, and get no verdict.
    subgroups: *all_groups
    fit: {years: [1960, 2000], knots: [1970, 1985], hold_before: 1960}
    exhibits: *decades

# For a dataset that names none of its own.
subgroups: {all: *all}

fit:
  group: null # The paper's name for the subgroup: ALL, WNH, BNH, NATIVE, ALL_FB, MEX or OFB.
  years: null # The first and last year to report. By default, those that the survey covers.
  knots: null # By default, up to two, which split the exposure at ages 18 to 35 in thirds.
  hold_before: null
  half_cell: false
  last_age: 50 # Where fertility ends: from 35 to 60, or auto to estimate it. Only the paper's 50 gets verdicts.
  experiments: false # Refit with other knots, with the half-cell rule, with the upper age estimated, and with dates hidden.

exhibits:
  schedule_years: null # By default, four that span the years reported.

# What the paper does not print, assumed. Rates before 1960 are those of 1960: Table B1 extrapolates badly.
simulation:
  ages: {"1986": [18, 44], "1988": [18, 44], "1995": [15, 64], otherwise: [15, 44]} # Evenly spread.
  native_shares: {WNH: 0.78, BNH: 0.13} # Other natives have the rates of all women.
  mean_years_since_arrival: 12
  mexican_share_by_arrival: [[1960, 0.1], [2000, 0.35]]
  fertility_abroad: 1.25 # Times that of her group after arrival.
