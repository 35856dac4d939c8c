# Bloom and Trussell's claims, in our words. ../README.md explains the keys.
# A test of a survey is one `term` of one `parameter`, in a fit to all the cohorts. `cohort` counts decades of later birth.
#   fit           The model. papers/bloom1983/cohort_trends.py has the formulas. In place of a term, `gain_over` names a smaller one.
#   survey        The paper's survey that our women mirror: CPS (by default), NLS, or NSFG, which is of mothers only.
#   ages          At that survey. By default 25-41, 24-34 and 25-38: the cohorts that the NSFG of 1982 holds in full.
#   to_interview  Whether their lives go on past that survey's date.
# Where a fit is flagged, the youngest ages are left out until it is not. A size is the mean, or the slope a decade, of the
# printed estimates of the CPS at the same ages. Table IV's are of its upper panel. The sizes listed here are for ages 25-41.
# A run takes them again over the ages that it fits, so the report's may differ.
# A test of the registers is the share `childless` among the women of those ages in June 1980, `at_age`.
#   minus         The ages of other women, whose share is subtracted. Without it, Table I's projection is.
#   gap_from      The ages of completed cohorts. What Table I has above the registers there is added to the registers.

delay:
  says: Later cohorts have their first birth later.
  source: Abstract
  contrast: the mean age at first birth, in years, for a cohort born a decade later
  women: &cps all women
  at: &ages ages 25-41 in June 1980
  label: "Mean age: trend a decade"
  expected: positive
  size: 1.11
  size_from: Table I
  test: {fit: trend, parameter: mean, term: cohort}
  variants:
    Ages 30-41: &older {ages: [30, 41]}
    Ages 25-35: &younger {ages: [25, 35]}
    Followed to the interview: &followed {to_interview: true}
    As the NLS of 1978: &nls {survey: NLS}
    As the NSFG of 1976, mothers only: &nsfg {survey: NSFG}
    Within race and education: {fit: table_iv}

dispersion:
  says: Ages at first birth spread out from cohort to cohort, even allowing for race and education.
  source: Abstract and conclusion, (e)
  contrast: their standard deviation, in years, for a cohort born a decade later
  women: *cps
  at: *ages
  label: "Standard deviation: trend a decade"
  expected: positive
  size: 0.52
  size_from: Table IV
  revised: &not_theirs Race and education acted on the standard deviation too, which they do not in Table IV.
  test: {fit: table_iv, parameter: sd, term: cohort}
  variants:
    <<: &other_women
      Ages 30-41: *older
      Ages 25-35: *younger
      Followed to the interview: *followed
      As the NLS of 1978: *nls
    As the NSFG of 1976, mothers only: *nsfg
    Covariates on the standard deviation too: &on_all_three {fit: covariates}
    Covariates on the mean alone: &on_the_mean {fit: mean_alone}
    No covariates: {fit: trend}

fewer_mothers:
  says: Projected from the births up to 1980, fewer women of later cohorts will ever be mothers.
  source: Abstract
  contrast: the projected proportion who ever give birth, for a cohort born a decade later
  women: *cps
  at: *ages
  label: "Share of mothers: trend a decade"
  expected: negative
  size: -0.072
  size_from: Table I
  test: {fit: trend, parameter: proportion, term: cohort}
  variants:
    <<: *other_women
    Within race and education: {fit: table_iv}

more_childless:
  says: The youngest cohorts will end with more childless women than the older ones.
  source: Conclusion, and section IV.A
  contrast: the share who ended childless, minus that of the women aged 45-50 in 1980
  women: all US women aged 25-28 in 1980
  at: age 45
  expected: positive
  size: 0.088
  size_from: Table I
  revised: It had an error of 0.005 for each share, which was of our own making.
  test: {childless: [25, 28], minus: [45, 50]}
  variants:
    Those aged 25 alone: {childless: [25, 25]}
    Those aged 25-29: {childless: [25, 29]}
    Against those aged 35-39: {minus: [35, 39]}
    Against those aged 40-44: {minus: [40, 44]}
    Childless at 40: {at_age: 40}
    Childless at 50: {at_age: 50}

a_quarter_childless:
  says: According to their estimates, childlessness will reach 20 to 25 percent in the youngest cohorts.
  source: Section IV.A
  contrast: the share who ended childless, plus the gap between their survey and the registers, minus Table I's projection
  women: all US women aged 25-26 in 1980, the cohorts of the CPS for which Table I projects that much
  at: age 45
  expected: none
  margin: 0.025 # Half the width of the paper's own range.
  revised: It set the registers against 22.5%, with an error of our own making, and did not allow for the gap between them and the survey.
  test: {childless: [25, 26], gap_from: [45, 50]}
  variants:
    Those aged 25 alone: {childless: [25, 25]}
    Those aged 26 alone: {childless: [26, 26]}
    Those aged 25-29: {childless: [25, 29]}
    The gap of those aged 40-44: {gap_from: [40, 44]}
    The gap of those aged 40-50: {gap_from: [40, 50]}
    Childless at 40: {at_age: 40}
    Childless at 50: {at_age: 50}

covariates_improve_the_fit:
  says: Covariates add significantly to what the model explains.
  source: Conclusion
  contrast: the log likelihood of a woman, with race and education minus that without
  women: *cps
  at: *ages
  label: Gain in log likelihood from covariates
  expected: positive
  test: {fit: table_iv, gain_over: trend}
  variants: &of_the_mean
    <<: *other_women
    As the NSFG of 1976, mothers only: *nsfg
    Covariates on the standard deviation too: *on_all_three
    Covariates on the mean alone: *on_the_mean

black_women_earlier:
  says: Black women delay their first birth less than other women.
  source: Abstract and conclusion, (a)
  contrast: the mean age, in years, of black women minus others of the same education
  women: *cps
  at: *ages
  label: "Mean age: black minus other"
  expected: negative
  size: -1.96
  size_from: Table IV
  revised: *not_theirs
  test: {fit: table_iv, parameter: mean, term: black}
  variants: *of_the_mean

race_gap_grows:
  says: That gap by race seems to grow from cohort to cohort.
  source: Section IV.B
  hedged: true
  contrast: that effect of race, in years, for a cohort born a decade later
  women: *cps
  at: *ages
  label: "Mean age: growth of the gap by race"
  expected: negative
  test: {fit: growth, parameter: mean, term: "cohort:black"}
  variants: &of_growth_in_the_mean
    <<: *other_women
    As the NSFG of 1976, mothers only: *nsfg
    Covariates on the mean alone: {fit: growth_in_the_mean}

education_delays:
  says: Education delays the first birth.
  source: Abstract and conclusion, (b)
  contrast: the mean age, in years, with more than high school minus that with less
  women: *cps
  at: *ages
  label: "Mean age: most minus least educated"
  expected: positive
  size: 3.44
  size_from: Table IV
  revised: *not_theirs
  test: {fit: table_iv, parameter: mean, term: ed_gt_hs}
  variants:
    <<: *of_the_mean
    High school against less: {term: ed_hs}

education_delays_more:
  says: Education seems to delay the first birth more in later cohorts.
  source: Abstract and conclusion, (c)
  hedged: true
  contrast: that effect of more than high school, in years, for a cohort born a decade later
  women: *cps
  at: *ages
  label: "Mean age: growth of the gap by education"
  expected: positive
  size: 0.93
  size_from: Table IV
  revised: &race_held The effect of race was the same in every cohort, which it is not in Table IV.
  test: {fit: growth, parameter: mean, term: "cohort:ed_gt_hs"}
  variants:
    <<: *of_growth_in_the_mean
    High school against less: {term: "cohort:ed_hs"}

work_delays:
  says: Paid work delays the first birth, and seems to do so more in later cohorts.
  source: Abstract and conclusion, (b) and (c)
  contrast: the mean age of women who worked before their first birth, minus others'
  women: mothers
  at: ages 25-44 in 1976
  expected: positive
  untestable: No survey of these cohorts that we read has work before the first birth.

education_spreads:
  says: Educated women differ more among themselves in their age at first birth.
  source: Abstract and conclusion, (d)
  contrast: the standard deviation, in years, with more than high school minus that with less
  women: mothers, as in Table II, the only one with covariates on it
  at: ages 25-38 in May 1976
  label: "Standard deviation: most minus least educated"
  expected: positive # The scan lost the sizes, for all but one cohort.
  caveat: Table II also allows for religion, rural childhood and work.
  revised: It was of all women in 1980, for whom the paper prints no such fit.
  test: {fit: covariates, survey: NSFG, parameter: sd, term: ed_gt_hs}
  variants:
    Ages 30-38: {ages: [30, 38]}
    Ages 25-34: {ages: [25, 34]}
    Followed to the interview: *followed
    All women, as the NLS of 1978: *nls
    All women, as the CPS of 1980: {survey: CPS}
    High school against less: {term: ed_hs}

race_and_childlessness:
  says: Race has an insignificant effect on childlessness.
  source: Abstract and conclusion, (f)
  contrast: the proportion who ever give birth, of black women minus others of the same education
  women: *cps
  at: *ages
  label: "Share of mothers: black minus other"
  expected: none
  margin: 0.05 # Half the childlessness of their older cohorts.
  revised: *not_theirs
  test: {fit: table_iv, parameter: proportion, term: black}
  variants: &of_the_proportion
    <<: *other_women
    Covariates on the standard deviation too: *on_all_three

education_and_childlessness:
  says: Educated women more often stay childless.
  source: Abstract and conclusion, (g)
  contrast: the proportion who ever give birth, with more than high school minus that with less
  women: *cps
  at: *ages
  label: "Share of mothers: most minus least educated"
  expected: negative
  size: -0.176
  size_from: Table IV
  revised: *not_theirs
  test: {fit: table_iv, parameter: proportion, term: ed_gt_hs}
  variants:
    <<: *of_the_proportion
    High school against less: {term: ed_hs}

education_and_childlessness_more:
  says: Education raises childlessness more in later cohorts.
  source: Abstract and conclusion, (g)
  contrast: that effect of more than high school, for a cohort born a decade later
  women: *cps
  at: *ages
  label: "Share of mothers: growth of the gap by education"
  expected: negative
  size: -0.234
  size_from: Table IV
  revised: *race_held
  test: {fit: growth, parameter: proportion, term: "cohort:ed_gt_hs"}
  variants:
    <<: *other_women
    High school against less: {term: "cohort:ed_hs"}
