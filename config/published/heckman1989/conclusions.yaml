# The claims of Heckman and Walker's abstract, introduction and conclusion, in our words. ../README.md explains the keys.
# A test is the share who have reached a `parity` by an exact `age`: `of` minus `minus`. Each side is a `cohort` of all
# Swedish women, or the forecast from a cohort's `estimates` in Table 4. Cohorts 1 to 4 were born in 1936-40, 1941-45,
# 1946-50 and 1951-55. The population's tables begin in 1970, and so miss the first cohort's twenties.

fewer_third_births:
  says: Third births by age 30 declined from cohort to cohort.
  source: Introduction, and section 2.2
  contrast: the share with three children, born 1946-50 minus born 1941-45
  women: all Swedish women
  at: age 30
  expected: negative
  size: -0.02
  size_from: Table 2
  test: {parity: 3, age: 30, of: {cohort: 3}, minus: {cohort: 2}}

stable_second_births:
  says: Second births were stable over the cohorts of the 1940s.
  source: Introduction, and section 2.2
  contrast: the share with two children, born 1946-50 minus born 1941-45
  women: all Swedish women
  at: age 30
  expected: none
  margin: 0.02 # The size of the decline that they report in third births.
  test: {parity: 2, age: 30, of: {cohort: 3}, minus: {cohort: 2}}

youngest_delay:
  says: The youngest cohort delayed its births.
  source: Section 2.2
  contrast: the share with two children, born 1951-55 minus born 1946-50
  women: all Swedish women
  at: age 25
  expected: negative
  size: -0.062
  size_from: Table 2
  test: {parity: 2, age: 25, of: {cohort: 4}, minus: {cohort: 3}}

demographic_model_fits:
  says: The demographic model predicts the parities of the cohort that it is fitted to.
  source: Introduction and conclusion
  contrast: the share with three children that its own estimates give, minus the share that there was
  women: Swedish women born 1941-45
  at: age 35, the oldest that they test
  expected: none
  margin: 0.05
  test: {parity: 3, age: 35, of: {estimates: 2}, minus: {cohort: 2}}

cohorts_drift:
  says: The estimates drift, so one cohort's cannot forecast the next one's births.
  source: Abstract and introduction
  contrast: the share with three children that the estimates of 1946-50 forecast, minus that of women born 1951-55
  women: all Swedish women
  at: age 40
  expected: some
  margin: 0.05
  test: {parity: 3, age: 40, of: {estimates: 3}, minus: {cohort: 4}}

female_wages:
  says: Higher wages for women delay births, and reduce third births most.
  source: Conclusion
  contrast: the share with three children if women's wages were 12.2% higher, minus that at their own wages
  women: &first Swedish women born 1936-40
  at: age 40
  expected: negative
  size: -0.099
  size_from: Table 13
  untestable: &no_wages Neither the Swedish survey nor the paper's wages are public.

male_wages:
  says: Higher wages for men hasten births and add third ones, but matter less than women's.
  source: Conclusion
  contrast: the share with three children if men's wages were 12.2% higher, minus that at their own wages
  women: *first
  at: age 40
  expected: positive
  size: 0.057
  size_from: Table 13
  untestable: *no_wages

wage_effects_fade:
  says: Wages matter less in later cohorts, as Sweden's family policies would have it.
  source: Abstract and conclusion
  contrast: the female wage's coefficient, born 1951-55 minus born 1936-40
  women: Swedish women
  at: the first three conceptions
  expected: positive
  untestable: *no_wages

little_heterogeneity:
  says: Lasting unobserved differences between women hardly matter in Sweden, so each birth can be studied alone.
  source: Conclusion
  contrast: a wage effect with mass points, minus that without
  women: Swedish women
  at: the first three conceptions
  expected: none
  untestable: It needs Swedish women's own histories, which are not public.
