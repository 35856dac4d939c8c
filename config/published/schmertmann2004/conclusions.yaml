# The claims of Schmertmann, Swicegood and Bean's draft, in our words. ../README.md explains the keys.
# A test is a `measure` of the fitted rates of one of the `groups`, or of the first minus the second. It is a mean over
# those of the `years` that the sample observes in full.
#   minus_years   Other years, whose mean is subtracted.
#   against_nchs  Whether the same contrast of vital statistics is subtracted.
#   dated         The births that keep their dates, in a fit from which that to the whole histories is subtracted.
#                 `as in Table 1` deals the women its three forms, in its proportions.
#   model         Settings of the fit to change.
#   surveys       Which of a pool's surveys to fit, if not all. The fit is then of the years that they cover.
#   rates         In place of our fit: `printed` for Table B1, or `direct` for births over exposure at ages 15-39,
#                 from three years before to two after, in the surveys that see them all.
#   size_from     `prose` or `table`, for the rounding of the paper's size.
# The paper gives no margins. Ours is 0.1 births, the digit to which its prose gives rates.

matches_vital_statistics:
  says: The method gives total fertility that is close to that of vital statistics, though smoother.
  source: Conclusion, and the text on Figure 1
  contrast: fitted total fertility minus NCHS's
  women: all US women
  at: the mean over the years of 1960-2000 that the sample sees in full
  expected: none
  margin: 0.1
  caveat: &other_survey The paper says this of the CPS. A miss on another survey may be that survey's, and not the method's.
  test: {measure: tfr, groups: [ALL], years: [1960, 2000], against_nchs: true}
  variants:
    The years to 1985: &early {years: [1960, 1985]}
    The years from 1986: &late {years: [1986, 2000]}
    <<: &other_fits
      Fertility ends at 45: {model: {last_age: 45}}
      Knots five years later: {model: {knots: [1975, 1990]}}
      Births in the middle of their cells: {model: {half_cell: true}}
    Without the cycles after 2002: &to_2002 {surveys: [nsfg1982, nsfg2002]}
    The paper's own Table B1: &printed {rates: printed}

matches_the_trend:
  says: The method gives the main trends of vital statistics, such as the slow rise from the 1970s.
  source: Conclusion, and the text on Figure 1
  contrast: the fitted change in total fertility, minus NCHS's
  women: all US women
  at: from 1976-85 to 1991-2000, in the years that the sample sees in full
  expected: none
  margin: 0.1
  caveat: *other_survey
  test: {measure: tfr, groups: [ALL], years: [1991, 2000], minus_years: [1976, 1985], against_nchs: true}
  variants:
    From 1971-80: {minus_years: [1971, 1980]}
    From 1981-90: {minus_years: [1981, 1990]}
    <<: *other_fits
    Without the cycles after 2002: *to_2002
    The paper's own Table B1: *printed

matches_the_ages:
  says: The method gives the age pattern of vital statistics well, though not perfectly.
  source: The text on Figures 2 and 3
  contrast: the fitted mean age of childbearing minus NCHS's, in years
  women: all US women
  at: the mean over the years of 1960-2000 that the sample sees in full
  expected: none
  margin: 0.5 # The smallest difference in mean age that the paper remarks on.
  caveat: *other_survey
  test: {measure: mean_age, groups: [ALL], years: [1960, 2000], against_nchs: true}
  variants:
    The years to 1985: *early
    The years from 1986: *late
    <<: *other_fits
    Without the cycles after 2002: *to_2002
    The paper's own Table B1: *printed

matches_the_races:
  says: The method gives the gap by race of vital statistics fairly accurately.
  source: Conclusion, and the text on Figure 4
  contrast: the fitted total fertility of black minus white women, minus the same in NCHS's rates
  women: non-Hispanic US women
  at: the mean over the years of 1989-2000 that the sample sees in full
  expected: none
  margin: 0.1
  caveat: *other_survey
  test: {measure: tfr, groups: [BNH, WNH], years: [1989, 2000], against_nchs: true}
  variants:
    The year 2000 alone: {years: [2000, 2000]}
    <<: *other_fits
    Without the cycles after 2002: *to_2002
    The paper's own Table B1: *printed

partial_histories_serve:
  says: Histories that date only some births appear to give good estimates.
  source: Conclusion
  contrast: total fertility with the dates hidden that Table 1's surveys did not ask, in its mix of their forms, minus that with all dated
  women: all US women
  at: the mean over the years of 1960-2000 that the sample sees in full
  expected: none
  margin: 0.1
  revised: Every woman had only her last birth dated, which is true of 44% of Table 1's women.
  test: {measure: tfr, groups: [ALL], years: [1960, 2000], dated: as in Table 1}
  variants:
    The years to 1985: *early
    The years from 1986: *late
    The year 2000 alone: {years: [2000, 2000]}
    The last alone dated: {dated: last alone}
    The first and the last dated: {dated: first and last}
    White women: {groups: [WNH]}
    Black women: {groups: [BNH]}
    Fertility ends at 45: {model: {last_age: 45}}

immigrants_raise_fertility:
  says: Immigrants have more children than natives, and so raise US fertility.
  source: The text on Figure 5
  contrast: total fertility of the foreign-born minus the native-born
  women: US residents, after any arrival
  at: "2000"
  expected: positive
  size: 0.48
  size_from: Table B1, against all women, as it has no native-born
  test: {measure: tfr, groups: &birthplaces [ALL_FB, NATIVE], years: [2000, 2000], size_from: table}
  variants: &in_2000
    Every complete year from 1991: {years: [1991, 2000]}
    <<: *other_fits
    The cycle of 2002 alone: {surveys: [nsfg2002]}
    Direct rates at 15-39, in 1997-2002: {rates: direct}

immigrants_lowered_fertility:
  says: In the late baby boom, immigrants probably had fewer children than natives.
  source: The text on Figure 5
  hedged: true
  contrast: total fertility of the foreign-born minus the native-born
  women: US residents, after any arrival
  at: "1960"
  expected: negative
  size: -0.62
  size_from: Table B1, against all women
  test: {measure: tfr, groups: *birthplaces, years: [1960, 1960], size_from: table}
  variants:
    The years 1960-65: {years: [1960, 1965]}
    <<: *other_fits

immigrants_later:
  says: Immigrants have their children slightly later than natives, by 0.9 years in 2000.
  source: The text on Figure 6
  contrast: the mean age of childbearing of the foreign-born minus the native-born, in years
  women: US residents, after any arrival
  at: "2000"
  expected: positive
  size: 0.9
  size_from: the prose
  test: {measure: mean_age, groups: *birthplaces, years: [2000, 2000], size_from: prose}
  variants: *in_2000

mexican_born_highest:
  says: The Mexican-born have far more children than other immigrants.
  source: The text on Figure 7
  contrast: total fertility of the Mexican-born minus the other foreign-born
  women: US residents, after their arrival
  at: "2000"
  expected: positive
  size: 1.1
  size_from: the prose
  caveat: &stand_in The NSFG has no country of birth, so its foreign-born women of Mexican origin stand in for the Mexican-born.
  test: {measure: tfr, groups: &origins [MEX, OFB], years: [2000, 2000], size_from: prose}
  variants: *in_2000

mexican_born_younger:
  says: The Mexican-born have their children younger than other immigrants.
  source: The text on Figure 8
  contrast: the mean age of childbearing of the Mexican-born minus the other foreign-born, in years
  women: US residents, after their arrival
  at: "2000"
  expected: negative
  size: -2.79
  size_from: Table B1
  caveat: *stand_in
  test: {measure: mean_age, groups: *origins, years: [2000, 2000], size_from: table}
  variants: *in_2000

mexican_born_rising:
  says: The fertility of the Mexican-born rose for thirty years.
  source: The text on Figure 7
  contrast: the change in total fertility
  women: Mexican-born US residents, after their arrival
  at: from 1960 to 1990
  expected: positive
  size: 0.9
  size_from: the prose
  test: {measure: tfr, groups: [MEX], years: [1990, 1990], minus_years: [1960, 1960], size_from: prose}
  variants:
    From 1960-69: {minus_years: [1960, 1969]}
    To 1986-95: {years: [1986, 1995]}
    <<: *other_fits
