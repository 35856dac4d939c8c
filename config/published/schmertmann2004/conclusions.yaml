# The claims of Schmertmann, Swicegood and Bean's abstract, results and conclusion, in our words.
# ../README.md explains the keys. A test is a `measure` of the fitted surfaces: `of` minus `minus`, each a group over some
# years, of which only those that the sample observes in full count. With `against: nchs`, the same contrast of vital
# statistics is subtracted. The paper gives no margins. Ours is 0.1 births, the digit to which its prose gives rates.

matches_vital_statistics:
  says: The method gives the level of total fertility that vital statistics give.
  source: Conclusion
  contrast: fitted total fertility minus NCHS's
  women: all US women
  at: the mean over 1960-2000
  expected: none
  margin: 0.1
  test: {measure: tfr, of: {group: ALL, years: [1960, 2000]}, against: nchs}

matches_the_trend:
  says: The method gives the trend of vital statistics.
  source: Conclusion
  contrast: the fitted change in total fertility, minus NCHS's
  women: all US women
  at: from 1976-85 to 1991-2000
  expected: none
  margin: 0.1
  test: {measure: tfr, of: {group: ALL, years: [1991, 2000]}, minus: {group: ALL, years: [1976, 1985]}, against: nchs}

matches_the_ages:
  says: The method gives the age pattern of vital statistics.
  source: Abstract, and the text on Figures 2 and 3
  contrast: the fitted mean age of childbearing minus NCHS's, in years
  women: all US women
  at: the mean over 1960-2000
  expected: none
  margin: 0.5 # The smallest difference in mean age that the paper remarks on.
  test: {measure: mean_age, of: {group: ALL, years: [1960, 2000]}, against: nchs}

matches_the_races:
  says: The method gives the gap by race of vital statistics.
  source: Conclusion
  contrast: the fitted total fertility of black minus white women, minus the same in NCHS's rates
  women: non-Hispanic US women
  at: the mean over 1989-2000
  expected: none
  margin: 0.1
  test: {measure: tfr, of: {group: BNH, years: [1989, 2000]}, minus: {group: WNH, years: [1989, 2000]}, against: nchs}

partial_histories_serve:
  says: Histories that date only some births are enough.
  source: Conclusion
  contrast: total fertility with the last birth alone dated, as for most of Table 1's women, minus that with all dated
  women: all US women
  at: the mean over 1960-2000
  expected: none
  margin: 0.1
  test: {measure: tfr, of: {group: ALL, years: [1960, 2000], dated: last alone}, minus: {group: ALL, years: [1960, 2000]}}

immigrants_raise_fertility:
  says: Immigrants have more children than natives, and so raise US fertility.
  source: The text on Figure 5
  contrast: total fertility of the foreign-born minus the native-born
  women: US residents, after any arrival
  at: "2000"
  expected: positive
  size: 0.48
  size_from: Table B1, against all women, as it has no native-born
  test: {measure: tfr, of: {group: ALL_FB, years: [2000, 2000]}, minus: {group: NATIVE, years: [2000, 2000]}}

immigrants_lowered_fertility:
  says: In the late baby boom, immigrants had fewer children than natives.
  source: The text on Figure 5
  contrast: total fertility of the foreign-born minus the native-born
  women: US residents, after any arrival
  at: "1960"
  expected: negative
  size: -0.62
  size_from: Table B1, against all women
  test: {measure: tfr, of: {group: ALL_FB, years: [1960, 1960]}, minus: {group: NATIVE, years: [1960, 1960]}}

immigrants_later:
  says: Immigrants have their children later than natives.
  source: The text on Figure 6
  contrast: the mean age of childbearing of the foreign-born minus the native-born, in years
  women: US residents, after any arrival
  at: "2000"
  expected: positive
  size: 0.9
  size_from: the prose
  test: {measure: mean_age, of: {group: ALL_FB, years: [2000, 2000]}, minus: {group: NATIVE, years: [2000, 2000]}}

mexican_born_highest:
  says: The Mexican-born have far more children than other immigrants.
  source: The text on Figure 7
  contrast: total fertility of the Mexican-born minus the other foreign-born
  women: US residents, after their arrival
  at: "2000"
  expected: positive
  size: 1.1
  size_from: the prose
  test: {measure: tfr, of: {group: MEX, years: [2000, 2000]}, minus: {group: OFB, years: [2000, 2000]}}

mexican_born_rising:
  says: The fertility of the Mexican-born rose for thirty years.
  source: The text on Figure 7
  contrast: the change in total fertility
  women: Mexican-born US residents, after their arrival
  at: from 1960 to 1990
  expected: positive
  size: 0.9
  size_from: the prose
  test: {measure: tfr, of: {group: MEX, years: [1990, 1990]}, minus: {group: MEX, years: [1960, 1960]}}
