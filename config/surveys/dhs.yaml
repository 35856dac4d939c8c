title: Demographic and Health Survey, women's file (individual recode)
credit: The DHS Program
obtain: Register with the DHS Program for a survey's individual recode, and name the file after the recipe.
notes: >-
  Births come newest first, and are put in order. The standard file does not date the end of the first
  union, so life tables run on to the interview. An ever-married sample is marked, and models that need
  all women refuse it. Tested on the DHS model file, which is no real survey.
files:
  data: dhs/women.dta
women:
  file: data
  key: caseid
  refuse:
    - where: {v000: {starts_with: ET}}
      reason: Ethiopia's DHS dates are in the Ethiopian calendar. Convert them in a recipe of your own ('add' shifts a date).
    - where: {v000: {starts_with: NP}}
      reason: Nepal's DHS dates are in the Nepali calendar. Convert them in a recipe of your own ('add' shifts a date).
    - where: {v000: {starts_with: AF}}
      reason: Afghanistan's DHS dates are in the Afghan calendar. Convert them in a recipe of your own ('add' shifts a date).
birth_columns:
  count: 24
  date: {from: "b3_{nn}", optional: true}
columns:
  born: v011
  interviewed: v008
  parity: v201
  married: {from: v509, optional: true}
  weight: {from: v005, scale: 0.000001}
  stratum: v022
  psu: v021
  ever_married_only:
    from: v020
    codes: {0: null, all woman sample: null, 1: 1, ever married sample: 1}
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
