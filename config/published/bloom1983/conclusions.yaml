# The claims of Bloom and Trussell's abstract and conclusion, in our words. ../README.md explains the keys.
# A test of a survey is one coefficient of a fit to all the women aged 25-41 in June 1980. `cohort` counts decades of
# later birth. In the fit `trend`, all three parameters have `cohort`. In `covariates`, they have race and education too.
# In `growth`, the mean and the proportion have race, and education crossed with `cohort`; the sd has `cohort`.
# A size is the mean, or the slope a decade, of the printed estimates for those ages. Table IV's are of its upper panel.
# Where a fit is flagged, the youngest ages are left out until it is not, and the size is then taken over the same ages.

delay:
  says: Later cohorts have their first birth later.
  source: Abstract
  contrast: the mean age at first birth, in years, for a cohort born a decade later
  women: &cps all women
  at: &ages ages 25-41 in June 1980
  expected: positive
  size: 1.11
  size_from: Table I
  test: {fit: trend, parameter: mean, term: cohort}

dispersion:
  says: Ages at first birth spread out from cohort to cohort, even for women of one race and education.
  source: Abstract and conclusion, (e)
  contrast: their standard deviation, in years, for a cohort born a decade later
  women: *cps
  at: *ages
  expected: positive
  size: 0.52
  size_from: Table IV
  test: {fit: covariates, parameter: sd, term: cohort}

fewer_mothers:
  says: By their lives up to 1980, fewer women of later cohorts will ever be mothers.
  source: Abstract
  contrast: the projected proportion who ever give birth, for a cohort born a decade later
  women: *cps
  at: *ages
  expected: negative
  size: -0.072
  size_from: Table I
  test: {fit: trend, parameter: proportion, term: cohort}

more_childless:
  says: The youngest cohorts will end with more childless women than the older ones.
  source: Conclusion, and section IV.A
  contrast: the share who ended childless, minus that of the women aged 45-50 in 1980
  women: all US women aged 25-28 in 1980
  at: age 45
  expected: positive
  size: 0.088
  size_from: Table I
  test: {childless: [25, 28], minus: [45, 50]}

black_women_earlier:
  says: Black women delay their first birth less than other women.
  source: Abstract and conclusion, (a)
  contrast: the mean age, in years, of black women minus others of the same education
  women: *cps
  at: *ages
  expected: negative
  size: -1.96
  size_from: Table IV
  test: {fit: covariates, parameter: mean, term: black}

education_delays:
  says: Education delays the first birth.
  source: Abstract and conclusion, (b)
  contrast: the mean age, in years, with more than high school minus that with less
  women: *cps
  at: *ages
  expected: positive
  size: 3.44
  size_from: Table IV
  test: {fit: covariates, parameter: mean, term: ed_gt_hs}

education_delays_more:
  says: Education delays the first birth more in later cohorts.
  source: Abstract and conclusion, (c)
  contrast: that effect of more than high school, in years, for a cohort born a decade later
  women: *cps
  at: *ages
  expected: positive
  size: 0.93
  size_from: Table IV
  test: {fit: growth, parameter: mean, term: "cohort:ed_gt_hs"}

work_delays:
  says: Paid work delays the first birth, and more so in later cohorts.
  source: Abstract and conclusion, (b) and (c)
  contrast: the mean age of women who worked before their first birth, minus others'
  women: mothers
  at: ages 25-44 in 1976
  expected: positive
  untestable: No recipe has work before the first birth.

education_spreads:
  says: Educated women differ more among themselves in their age at first birth.
  source: Abstract and conclusion, (d)
  contrast: the standard deviation, in years, with more than high school minus that with less
  women: *cps
  at: *ages
  expected: positive # The scan lost the sizes, in Table II.
  test: {fit: covariates, parameter: sd, term: ed_gt_hs}

race_and_childlessness:
  says: Race makes no difference to childlessness.
  source: Abstract and conclusion, (f)
  contrast: the proportion who ever give birth, of black women minus others of the same education
  women: *cps
  at: *ages
  expected: none
  margin: 0.05 # Half the childlessness of their older cohorts.
  test: {fit: covariates, parameter: proportion, term: black}

education_and_childlessness:
  says: Educated women more often stay childless.
  source: Abstract and conclusion, (g)
  contrast: the proportion who ever give birth, with more than high school minus that with less
  women: *cps
  at: *ages
  expected: negative
  size: -0.176
  size_from: Table IV
  test: {fit: covariates, parameter: proportion, term: ed_gt_hs}

education_and_childlessness_more:
  says: Education raises childlessness more in later cohorts.
  source: Abstract and conclusion, (g)
  contrast: that effect of more than high school, for a cohort born a decade later
  women: *cps
  at: *ages
  expected: negative
  size: -0.234
  size_from: Table IV
  test: {fit: growth, parameter: proportion, term: "cohort:ed_gt_hs"}
