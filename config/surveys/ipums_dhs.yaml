title: Demographic and Health Surveys, from IPUMS-DHS
credit: IPUMS-DHS, University of Minnesota, and the DHS Program
obtain: Request an extract of women from IPUMS-DHS (docs/dhs-and-mics.md lists the variables).
notes: >-
  Tested only on files written in this layout, never on a real extract. The names come from a copy of the
  codebook; the codes for "not in universe" and "unknown" are unconfirmed, so CHEB decides which cells are
  births. Each sample of an extract is read as a survey of its own.
expects: >-
  The recipe ipums_dhs reads an extract whose unit is women. Extracts of births or children hold no childless
  woman, and would make fertility too high.
recognised_by: [DOBCMC, INTDATECMC]
files:
  data: ipums/dhs.dat
surveys:
  named_by: SAMPLE
  calendars: # IPUMS gives such dates names of their own, as INTDATECMC_ET.
    - {name: Ethiopia's calendar, suffix: ET, date_origin: 1907-08, years: {min: 2000}}
    - {name: Nepal's calendar, suffix: NP, date_origin: [1843-03, 1943-03], years: {min: 1995}}
    - {name: Afghanistan's calendar, suffix: AF, date_origin: 1921-03, years: {min: 2008}}
dates:
  missing: [9995, 9996, 9997, 9998, 9999]
women:
  file: data
birth_columns:
  count: 24
  dated: newest
  date: {from: "KIDDOBCMC_{nn}", optional: true}
columns:
  id: {from: IDHSPID, optional: true}
  born: DOBCMC
  interviewed: INTDATECMC
  parity:
    from: CHEB
    missing: [97, 98, 99]
    optional: true
    if_absent: without CHEB, it was not checked that every birth has its date
  married: {from: MAR1STCMC, optional: true}
  weight: PERWEIGHT
  stratum:
    first_of: [IDHSSTRATA]
    optional: true
    if_absent: without IDHSSTRATA, the errors allow for no strata, and are somewhat too large
  psu:
    first_of: [IDHSPSU]
    optional: true
    if_absent: without IDHSPSU, the errors allow for no clusters, and are too small
  # A factor above one marks an ever-married sample. It has two implied decimals, which a copy may not have applied:
  # then no factor of the sample is under 100.
  ever_married_only:
    optional: true
    if_absent: >-
      without AWFACTT, it was not checked that the survey sampled all women. If it sampled the ever-married,
      fertility is too high
    whole_survey: true
    cases:
      - {where: {AWFACTT: {min: 1.001, max: 99}}, value: 1}
      - {where: {AWFACTT: {min: 100.5, max: 999.9}}, value: 1}
      - {where: {AWFACTT: {min: 1000, max: 99990, not: [9998, 9999]}}, value: 1}
  all_women_factor: &factor
    optional: true
    whole_survey: true
    cases:
      - {where: {AWFACTT: {min: 1, max: 99}}, cases: [{where: {AWFACTT: {min: 1, max: 999.9}}, from: AWFACTT}]}
      - where: {AWFACTT: {min: 100}}
        cases: [{where: {AWFACTT: {min: 100, max: 99990, not: [999.98, 999.99, 9998, 9999]}}, from: AWFACTT, scale: 0.01}]
  all_women_factor_sample: *factor
  sample: {from: SAMPLE, optional: true}
