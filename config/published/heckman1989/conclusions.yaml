# Heckman and Walker's claims, in our words. ../README.md explains the keys.
# A test of births is the share who have reached a `parity` by an exact `age`. With the parity `mean`, it is their mean
# number of births, up to four. Cohorts 1 to 4 were born in 1936-40, 1941-45, 1946-50 and 1951-55. The population's
# tables begin in 1970, and so miss the first cohort's twenties.
#   cohorts      Of all Swedish women: the first minus the second.
#   conceptions  Whether to count those, and not births.
#   born_later   Years by which to move both cohorts, as a period table mixes two years of birth in each row.
#   fitted       A cohort. Table 5's prediction for it is set against its women, by default at the oldest age in that table.
#   forecast     Two cohorts. Table 4's estimates for the first, run forward, are set against the women of the second.
#   gap          Whether to allow for the gap between their survey and the registers, in the first cohort's parities.
# A test of wages is of hourly earnings in manufacturing. `wages` is `ratio`, women's over men's, or `real_rise`, the
# proportion by which women's real wage rose, minus men's.
#   years        One year, or the first and last of a change.
#   minus_years  Another change to subtract. Or `minus`, a number.
#   logarithms   Whether a rise is the change in the logarithm.

fewer_third_births:
  says: Third births by age 30 declined from cohort to cohort.
  source: Introduction, and section 2.2
  contrast: the share with three children, born 1946-50 minus born 1941-45
  women: all Swedish women
  at: age 30
  expected: negative
  size: -0.02
  size_from: Table 2
  revised: &invented It had an error of 0.005 for each share, which was of our own making.
  test: {parity: 3, age: 30, cohorts: [3, 2]}
  variants:
    By age 29: {age: 29}
    By age 32: {age: 32}
    Born 1951-55 against 1946-50: {cohorts: [4, 3]}
    <<: &readings
      Counting conceptions: {conceptions: true}
      Cohorts a year earlier: {born_later: -1}
      Cohorts a year later: {born_later: 1}

stable_second_births:
  says: Second births were stable over the cohorts of the 1940s.
  source: Introduction, and section 2.2
  contrast: the share with two children, born 1946-50 minus born 1941-45
  women: all Swedish women
  at: age 30
  expected: none
  margin: 0.02 # The size of the decline that they report in third births.
  caveat: The margin is ours, and is no larger than the error of their own figure. The registers include immigrants, and their survey does not.
  revised: *invented
  test: {parity: 2, age: 30, cohorts: [3, 2]}
  variants:
    By age 32: {age: 32}
    By age 35: {age: 35}
    By age 40: {age: 40}
    <<: *readings

youngest_delay:
  says: The youngest cohort delayed its births.
  source: Section 2.2
  contrast: the share with two children, born 1951-55 minus born 1946-50
  women: all Swedish women
  at: age 25
  expected: negative
  size: -0.062
  size_from: Table 2
  revised: *invented
  test: {parity: 2, age: 25, cohorts: [4, 3]}
  variants:
    By age 27: {age: 27}
    By age 30: {age: 30}
    First births: {parity: 1}
    <<: *readings

youngest_fewer_third_births:
  says: There is a hint that the youngest cohort will have fewer third births.
  source: Section 2.2
  hedged: true
  contrast: the share with three children, born 1951-55 minus born 1946-50
  women: all Swedish women
  at: age 40
  expected: negative
  caveat: &after_the_survey That cohort was 25 to 30 at their survey, and they say that their models cannot forecast.
  test: {parity: 3, age: 40, cohorts: [4, 3]}
  variants: &in_the_end
    By age 35: {age: 35}
    By age 45: {age: 45}
    Against 1941-45: {cohorts: [4, 2]}
    Against 1936-40: {cohorts: [4, 1]}
    <<: *readings

youngest_fewer_births:
  says: The youngest cohort's delay may signal fewer births in the end.
  source: Section 3.1
  hedged: true
  contrast: the mean number of births, up to four, born 1951-55 minus born 1946-50
  women: all Swedish women
  at: age 40
  expected: negative
  caveat: *after_the_survey
  test: {parity: mean, age: 40, cohorts: [4, 3]}
  variants: *in_the_end

demographic_model_fits:
  says: The demographic model fits third births rather well, in the cohort that it is fitted to.
  source: Section 3.1
  contrast: the share with three conceptions that Table 5 predicts, minus the registers' share and the gap between those and their survey
  women: Swedish women born 1941-45
  at: age 35, the oldest that they test
  expected: none
  margin: 0.05
  revised: It used our own run of Table 4, and did not allow for the gap between their survey and the registers.
  test: {parity: 3, fitted: 2}
  variants:
    By age 30: {age: 30}
    Born 1946-50: {fitted: 3}
    Born 1951-55: {fitted: 4}
    No allowance for the gap: &no_gap {gap: false}

cohorts_drift:
  says: The estimates drift, so one cohort's cannot forecast the next one's births.
  source: Abstract and introduction
  contrast: the share with three conceptions that the estimates of 1946-50 forecast, minus the registers' share for women born 1951-55 and the gap between those and their survey
  women: all Swedish women
  at: age 30, the oldest at which they test those estimates
  expected: some
  margin: 0.05
  caveat: The forecast is ours. It assumes the women's backgrounds, and that the printed errors are uncorrelated.
  revised: It ran to age 40, past their data, and did not allow for the gap between their survey and the registers.
  test: {parity: 3, age: 30, forecast: [3, 4]}
  variants:
    By age 25: {age: 25}
    By age 35: {age: 35}
    First conceptions: {parity: 1}
    Second conceptions: {parity: 2}
    From 1941-45 to 1946-50: {forecast: [2, 3]}
    From 1936-40 to 1951-55: {forecast: [1, 4]}
    No allowance for the gap: *no_gap

women_gained_after_1960:
  says: Women's wages gained on men's, and did so after 1960.
  source: Section 2.2, on Figure 1
  contrast: the rise in women's wage as a share of men's over 1960-80, minus that over 1950-60
  women: &manufacturing workers in Swedish manufacturing
  at: 1950 to 1980
  expected: positive
  caveat: &prado The series is Prado's, and may not be the one that they used.
  test: {wages: ratio, years: [1960, 1980], minus_years: [1950, 1960]}
  variants:
    Over 1960-70 alone: {years: [1960, 1970]}
    Over 1970-80 alone: {years: [1970, 1980]}
    Against 1948-60: {minus_years: [1948, 1960]}

wage_ratio_in_1980:
  says: By 1980, women's wages were 90 percent of men's.
  source: Section 2.2, on Figure 1
  contrast: women's wage as a share of men's, minus 0.9
  women: *manufacturing
  at: "1980"
  expected: none
  margin: 0.025 # As if they had rounded to the nearest five percent.
  caveat: *prado
  test: {wages: ratio, years: [1980], minus: 0.9}
  variants:
    In 1979: {years: [1979]}
    In 1981: {years: [1981]}

real_wages_rose:
  says: Real wages rose more for women than for men over 1950-80.
  source: Section 2.2
  contrast: the proportion by which women's real wage rose, minus men's
  women: *manufacturing
  at: 1950 to 1980
  expected: positive
  size: 0.24
  size_from: the prose
  caveat: They give 120% and 96%, which may be changes in logarithms. The series is Prado's, and may not be the one that they used.
  test: {wages: real_rise, years: [1950, 1980]}
  variants:
    As changes in logarithms: {logarithms: true}
    To 1977: {years: [1950, 1977]}
    Over 1948-81: {years: [1948, 1981]}

two_models_fit_alike:
  says: A model with wages, and one with the lengths of earlier spells, predict Swedish parities equally well.
  source: Introduction and conclusion
  contrast: the two models' tests of predicted parities
  women: Swedish women born 1936-55
  at: ages 20 to 35
  expected: none
  untestable: &no_wages Neither the Swedish survey nor the paper's wages by age are public.

female_wages:
  says: Higher wages for women delay births, and reduce third births most.
  source: Conclusion
  contrast: the share with three children if women's wages were 12.2% higher, minus that at their own wages
  women: &first Swedish women born 1936-40
  at: age 40
  expected: negative
  size: -0.099
  size_from: Table 13
  untestable: *no_wages

male_wages:
  says: Higher wages for men hasten births and add third ones, but matter less than women's, and less robustly.
  source: Conclusion
  contrast: the share with three children if men's wages were 12.2% higher, minus that at their own wages
  women: *first
  at: age 40
  expected: positive
  size: 0.057
  size_from: Table 13
  untestable: *no_wages

wages_spare_childlessness:
  says: Wages barely affect childlessness, though their model is not well suited to tell.
  source: Conclusion, and a note to section 3.5
  contrast: the share childless if wages were 12.2% higher, minus that at their own wages
  women: *first
  at: age 40
  expected: none
  untestable: *no_wages

wage_effects_fade:
  says: Wages matter less in later cohorts, which is consistent with Sweden's family policies.
  source: Abstract and conclusion
  contrast: the female wage's coefficient, born 1951-55 minus born 1936-40
  women: Swedish women
  at: the first three conceptions
  expected: positive
  untestable: *no_wages

earlier_births_matter:
  says: Over a quarter of the effect of wages on third births works through the first two births.
  source: Abstract and conclusion
  contrast: the share of the effect of women's wages that comes from who is at risk of a third birth
  women: *first
  at: age 40
  expected: positive
  size: 0.28
  size_from: Table 14
  untestable: *no_wages

piecemeal_misleads:
  says: Fitting each birth alone generally misleads, if women differ in lasting ways that are not observed.
  source: Abstract, and section 1.3
  contrast: an effect with each birth fitted alone, minus the truth
  women: any women who so differ
  at: the second and later conceptions
  expected: some
  untestable: It is a result in theory, and no survey shows the truth. The figure of piecemeal and joint estimates shows it on simulated women.

little_heterogeneity:
  says: Lasting unobserved differences between women hardly matter in Sweden, once some are allowed to stop, so each birth can be studied alone.
  source: Section 3.0, and conclusion
  contrast: a wage effect with mass points, minus that without
  women: Swedish women
  at: the first three conceptions
  expected: none
  untestable: It needs Swedish women's own histories, which are not public.
