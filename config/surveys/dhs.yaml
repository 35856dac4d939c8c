title: Demographic and Health Survey, women's file (individual recode)
credit: The DHS Program
obtain: Register with the DHS Program for a survey's individual recode.
notes: >-
  Births come newest first, and are put in order. The standard file does not date the end of the first
  union, so life tables run on to the interview. An ever-married sample is marked, and its all-women
  factors are read. Tested on the DHS model file, which is no real survey.
expects: >-
  The recipe dhs reads the women's file (IR). The files of births (BR) and children (KR) hold no childless
  woman, and alone would make fertility too high. If the women's file has no births, name a file of births too.
recognised_by: [v008, v011]
files:
  data: dhs/women.dta
  births: {path: dhs/births.dta, optional: true, only_if_named: true}
dates:
  missing: [9997, 9998, 9999]
surveys:
  named_by: v000
  rounds: true # It names the country and the phase, which may have had two surveys.
  if_absent: without v000, it was not checked that the dates are not in Ethiopia's, Nepal's or Afghanistan's calendar
  # The first that matches is used. Ethiopia's lags by under eight years, so only the phase shows whether a file
  # has been converted already.
  calendars:
    - &ethiopia
      name: Ethiopia's calendar
      date_origin: 1907-08
      where: {v000: {starts_with: ET4}}
      years: {min: 2000, max: 2006}
    - {<<: *ethiopia, where: {v000: {starts_with: ET5}}}
    - {<<: *ethiopia, where: {v000: {starts_with: ET6}}, years: {min: 2009, max: 2015}}
    - {<<: *ethiopia, where: {v000: {starts_with: ET7}}, years: {min: 2014, max: 2020}}
    - {<<: *ethiopia, where: {v000: {starts_with: ET8}}, years: {min: 2019}}
    - {<<: *ethiopia, where: {v000: {starts_with: ET}}, years: {min: 2000}}
    - &nepal
      name: Nepal's calendar
      date_origin: [1943-03, 1843-03] # The survey of 1996 counts from the next century.
      where: {v000: {starts_with: NP3}}
      years: {min: 1995}
    - {<<: *nepal, where: {v000: {starts_with: NP}}, date_origin: 1843-03}
    - {name: Afghanistan's calendar, date_origin: 1921-03, where: {v000: {starts_with: AF}}, years: {min: 2008}}
labels:
  v020: {0: [all woman sample, all women sample, all women], 1: [ever married sample, ever married]}
women:
  file: data
birth_columns:
  count: 24
  dated: newest
  date: {from: "b3_{nn}", optional: true}
  # From DHS-7 on, which b19 marks, these two are counted in days.
  interval: "b11_{nn}"
  months_ago: "b19_{nn}"
  sex: &sex {from: "b4_{nn}", optional: true, codes: {1: male, 2: female}, missing: [8, 9, missing]}
  alive: &alive {from: "b5_{nn}", optional: true, codes: {1: 1, "yes": 1, 0: 0, "no": 0}, missing: [8, 9, missing]}
  died: &died {from: "b7_{nn}", optional: true, missing: [997, 998, 999, missing]}
births:
  file: births
  key: caseid
  dated: newest
  date: b3
  interval: b11
  months_ago: b19
  sex: {<<: *sex, from: b4}
  alive: {<<: *alive, from: b5}
  died: {<<: *died, from: b7}
columns:
  id: {from: caseid, optional: true}
  born: v011
  interviewed: v008
  parity:
    first_of: [v201, v224]
    optional: true
    if_absent: without v201, it was not checked that every birth has its date
  married: {from: v509, optional: true}
  weight: {from: v005, scale: 0.000001}
  stratum:
    first_of: [v022, v023, {crossed: [v024, v025]}]
    optional: true
    if_absent: without v022, v023, or v024 and v025, the errors allow for no strata, and are somewhat too large
  psu:
    first_of: [v021, v001]
    optional: true
    if_absent: without v021 or v001, the errors allow for no clusters, and are too small
  ever_married_only:
    first_of:
      - {from: v020, codes: {0: null, all woman sample: null, 1: 1, ever married sample: 1}}
      - {cases: [{where: {awfactt: {min: 100.5}}, value: 1}], whole_survey: true}
    optional: true
    if_absent: >-
      without v020 or awfactt, it was not checked that the survey sampled all women. If it sampled the ever-married,
      fertility is too high
  # DHS stores the factors times 100. A group finds its own under the recipe's name for its column, or the file's.
  all_women_factor: {from: awfactt, scale: 0.01, optional: true}
  all_women_factor_urban: &by_residence {from: awfactu, scale: 0.01, optional: true}
  all_women_factor_v025: *by_residence
  all_women_factor_region: &by_region {from: awfactr, scale: 0.01, optional: true}
  all_women_factor_v024: *by_region
  all_women_factor_schooling: &by_education {from: awfacte, scale: 0.01, optional: true}
  all_women_factor_v106: *by_education
  all_women_factor_v190: {from: awfactw, scale: 0.01, optional: true}
  region: {from: v024, optional: true}
  urban: {from: v025, optional: true, codes: {1: 1, urban: 1, 2: 0, rural: 0}}
  schooling:
    from: v106
    optional: true
    missing: [8, 9, missing]
    codes:
      {0: 0_none, no education: 0_none, 1: 1_primary, primary: 1_primary,
       2: 2_secondary, secondary: 2_secondary, 3: 3_higher, higher: 3_higher}
  school_years: {from: v133, optional: true, missing: [97, 98, 99, missing, inconsistent]}
