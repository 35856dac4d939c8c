title: Demographic and Health Surveys, from IPUMS-DHS
credit: IPUMS-DHS, University of Minnesota, and the DHS Program
obtain: Request an extract of women from IPUMS-DHS (docs/dhs-and-mics.md lists the variables).
notes: >-
  Tested only on files written in this layout, never on a real extract. The names come from a copy of the
  codebook; the codes for "not in universe" and "unknown" are unconfirmed, so CHEB decides which cells are
  births. Several samples in one extract are pooled, each with weights of mean one.
expects: >-
  The recipe ipums_dhs reads an extract whose unit is women. Extracts of births or children hold no childless
  woman, and would make fertility too high.
recognised_by: [DOBCMC, INTDATECMC]
files:
  data: ipums/dhs.dat
weights_within: sample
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
  # A factor above one marks an ever-married sample. It has two implied decimals, which a copy may not have applied.
  ever_married_only:
    optional: true
    if_absent: >-
      without AWFACTT, it was not checked that the survey sampled all women. If it sampled the ever-married,
      fertility is too high
    cases:
      - {where: {AWFACTT: {min: 1.001, max: 99}}, value: 1}
      - {where: {AWFACTT: {min: 100.5, max: 9000}}, value: 1}
  all_women_factor: &factor
    optional: true
    cases:
      - {where: {AWFACTT: {min: 1, max: 99}}, from: AWFACTT}
      - {where: {AWFACTT: {min: 100, max: 9000}}, from: AWFACTT, scale: 0.01}
  all_women_factor_sample: *factor
  sample: {from: SAMPLE, optional: true}
