title: Demographic and Health Survey, women's file (individual recode)
credit: The DHS Program
obtain: Register with the DHS Program for a survey's individual recode.
notes: >-
  Births come newest first, and are put in order. The standard file does not date the end of the first
  union, so life tables run on to the interview. An ever-married sample is marked, and its all-women
  factors are read. Tested on the DHS model file, which is no real survey.
expects: >-
  The recipe dhs reads the women's file (IR). The files of births (BR) and children (KR) hold no childless
  woman, and would make fertility too high.
recognised_by: [v008, v011]
files:
  data: dhs/women.dta
dates:
  missing: [9997, 9998, 9999]
women:
  file: data
  refuse:
    - where: {v000: {starts_with: ET}}
      reason: >-
        Ethiopia's DHS dates are in the Ethiopian calendar, about 92 months behind. To shift them so, give
        --date-origin 1907-08 (date_origin).
      if_absent: without v000, it was not checked that the dates are not in Ethiopia's, Nepal's or Afghanistan's calendar
      optional: true
      other_calendar: true
    - where: {v000: {starts_with: NP}}
      reason: >-
        Nepal's DHS dates are in the Nepali calendar, about 681 months ahead. To shift them so, give
        --date-origin 1843-03 (date_origin), or 1943-03 for the survey of 1996.
      optional: true
      other_calendar: true
    - where: {v000: {starts_with: AF}}
      reason: >-
        Afghanistan's DHS dates are in the Afghan calendar, about 255 months behind. To shift them so, give
        --date-origin 1921-03 (date_origin).
      optional: true
      other_calendar: true
birth_columns:
  count: 24
  dated: newest
  date: {from: "b3_{nn}", optional: true}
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
      - {cases: [{where: {awfactt: {min: 100.5}}, value: 1}]}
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
