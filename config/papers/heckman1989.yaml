# Heckman and Walker (1989). Subgroups are cohorts, oldest first. A dataset may override any key of a step.
title: Heckman and Walker (1989), the third birth in Sweden
standing: It is a preliminary discussion paper, whose publisher asks that references to it be cleared with the authors.
model: birth_process

datasets:
  nsfg_pooled:
    title: NSFG cycles pooled, women born 1946-85
    evidence: extension
    surveys: [nsfg1982, nsfg2002, nsfg2011_2013, nsfg2013_2015]
    as_of: 2010-06 # Exposure ends nine months earlier, with the series.
    subgroups:
      born_1946_55: {where: {born_year: {min: 1946, max: 1955}}}
      born_1956_65: {where: {born_year: {min: 1956, max: 1965}}}
      born_1966_75: {where: {born_year: {min: 1966, max: 1975}}}
      born_1976_85: {where: {born_year: {min: 1976, max: 1985}}}
    fit:
      series: [us_economy, us_income_line]
      terms:
        background: black + hispanic
        economic: real_income + unemployment
        education: education
        placebo: income_line + unemployment
      specifications: {trend_placebo: {terms: [placebo, background]}}
    counterfactuals:
      cohort: born_1956_65 # The oldest that is observed to 40.
      raise: {rise_in_income: real_income, rise_in_unemployment: unemployment}
      placebo: {specification: trend_placebo, raise: {rise_in_a_straight_line: income_line}}
      scenarios: {unemployment_at_4_percent: {replace: {unemployment: 4}}}
      piecemeal: demographic
    exhibits:
      series_note: US income and unemployment stand where the paper has wages by sex; they are not wages.
      placebo_note: >-
        The last column is a placebo: the same fit, with a straight line in the year in place of income. What it
        shares with the rise in income is no evidence that income matters.
      meanings:
        real_income: US real disposable income a head (10,000 dollars of 2005)
        income_line: The straight line in the year that is nearest to that income, as a placebo
        unemployment: US unemployment rate (%)
        black: 1 if she is black
        hispanic: 1 if she is Hispanic
        education: Her schooling at the interview, against high school
  sweden_parities:
    title: All Swedish women, by year of birth
    evidence: population
    population: [sweden_parities]
  sweden_wages:
    title: Swedish wages and prices
    evidence: population
    population: [sweden_wages, sweden_prices]
  printed:
    title: The paper's printed numbers
    evidence: recomputed
  simulated:
    title: Simulated from Tables 4, 7 and 9, with assumed wages
    evidence: simulated
    surveys: [simulated_heckman1989]
    subgroups:
      born_1936_40: {where: {born_year: {min: 1936, max: 1940}}, fit: {printed_cohort: 1}}
      born_1941_45: {where: {born_year: {min: 1941, max: 1945}}, fit: {printed_cohort: 2}}
      born_1946_50: {where: {born_year: {min: 1946, max: 1950}}, fit: {printed_cohort: 3}}
      born_1951_55: {where: {born_year: {min: 1951, max: 1955}}, fit: {printed_cohort: 4}}
    fit:
      series: [assumed_wages]
      terms: {background: urban + white_collar, economic: "male_income:in_union + female_wage"}
    counterfactuals:
      raise: {male_wage_change: male_income, female_wage_change: female_wage}
      scenarios: {female_wage_in_third_spell: {scale: {female_wage: 1.122}, transitions: [3]}}
      piecemeal_women: 5000
    exhibits:
      series_note: The wages are assumed, and calibrated to Table 8. They are not history.
      meanings:
        male_income: Assumed male income (10,000 kronor of 1970 a year)
        female_wage: Assumed female wage (10 kronor of 1970 an hour)
        urban: 1 if she grew up in a large city
        white_collar: 1 if her father had a white-collar job

# For a dataset that names none of its own.
subgroups: {all: {}}

fit:
  printed_cohort: null # Which of the paper's cohorts, 1 to 4, a subgroup is.
  series: [] # Names from the section series below, or paths of your own files.
  start_age: 13
  pause: 0
  # The formulas that the specifications add together. One that `needs` an empty formula is not fitted.
  terms:
    background: null
    economic: null
    education: null
    lags: bdur1 + bdur2
    cohort: born_year
    trend: years_since_1970
    marital_status: in_union
  # Besides terms: duration, knots, stayers, mass_points, starts, least_gain and age_clock. null switches one off.
  specifications:
    demographic: {terms: [background, lags]}
    economic: {terms: [economic, background], needs: [economic]}
    combined: {terms: [economic, background, lags], needs: [economic]}
    exponential: {terms: [economic, background], duration: exponential}
    gompertz: {terms: [economic, background], duration: gompertz}
    quadratic: {terms: [economic, background], duration: quadratic}
    box_cox: {terms: [economic, background], duration: [0, 1]}
    box_cox_with_lags: {terms: [economic, background, lags], duration: [0, 0.5, 1]}
    spline: {terms: [background, lags, cohort], duration: spline, stayers: false}
    no_stayers: {terms: [economic, background], stayers: false}
    two_mass_points: {terms: [economic, background], mass_points: 2}
    pure_age: {terms: [economic, background], age_clock: true}
    time_trend: {terms: [economic, background, trend]}
    education: {terms: [economic, background, education], needs: [education]}
    marital_status: {terms: [economic, background, marital_status]}
  split_sample: [economic]

tests:
  ages: [20, 25, 30, 35]
  draws: 8000 # Simulated lives behind each prediction that is not exact; each woman gets at least eight.

counterfactuals:
  ages: [25, 30, 35]
  draws: 8000
  cohort: null # For Tables 13 and 14. By default, the first.
  to_age: 40
  rise: 0.122
  raise: {} # Scenario -> the covariate that rises.
  placebo: null # A `specification` and its own `raise`, whose effects go beside Table 13's.
  scenarios: {} # Each may have scale, replace, transitions and specification.
  piecemeal: null # A specification to fit to that cohort birth by birth, and jointly.
  piecemeal_women: 0 # How many women to simulate for the same comparison, where the truth is known.

exhibits:
  series_note: ""
  placebo_note: ""
  meanings: {}
  assumed_shares: &shares {urban: 0.3, white_collar: 0.3} # To run Table 4's estimates.
  # level_1970 x growth^((year - 1970) / over_years) x min(1, (age - 13) / years_to_full), at mid-year of age.
  assumed_wages: &wages
    male_income: {level_1970: 2.3, growth: 1.96, over_years: 30, years_to_full: 15}
    female_wage: {level_1970: 0.79, growth: 1.076, over_years: 1, years_to_full: 10.4}

series:
  us_economy: {}
  us_income_line: {}
  assumed_wages: *wages

# What the paper does not print, assumed.
simulation:
  interviewed: 1981-12
  shares: *shares
  wages: *wages
  # A union starts at earliest_age plus a lognormal time, and does not end. The share rises evenly over the cohorts.
  union: {earliest_age: 14, sigma: 0.5, share_by_20: [0.34, 0.53]}
