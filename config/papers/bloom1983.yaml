# Bloom and Trussell (1983). A dataset or a subgroup may override any key under fit.
title: Bloom and Trussell (1983), delayed childbearing and childlessness
standing: It is a working paper.
model: coale_mcneil

datasets:
  ipums_cps:
    title: June 1980 CPS, from IPUMS
    evidence: original
    surveys: [ipums_cps]
    subgroups:
      cps:
        where: {survey_year: 1980}
        fit: &cps
          layout: CPS
          compare: true
          cohorts: ["25", "26", "27", "28", "29", "30", "31", "32", "33", "34", "35", "36", "37", "38", "39", "40",
                    "41", "42", "43", "44", "45", "46", "47", "48", "49", "50", 25-29, 30-34, 35-39, 40-44]
          fixed_proportion: {"25": 0.75, "26": 0.79}
          trend_ages: [25, 41] # The cohorts that the 1982 NSFG holds in full.
          censor_at: []
  nsfg1982:
    title: NSFG 1982, cut back to the dates of the paper's three surveys
    evidence: same-population
    surveys: [nsfg1982]
    note: >-
      NSFG, NLS and CPS name the paper's samples that ours mirror: May 1976, January 1978 (assumed) and June 1980.
      Only cohorts that the 1982 sample holds in full get a verdict. Covariates are as of 1982.
    subgroups:
      nsfg:
        as_of: 1976-05
        fit: &nsfg
          layout: NSFG
          compare: true
          mothers_only: true
          cohorts: [25-29, 30-34, 35-39, 40-44]
          covariates: [black, non_catholic, rural, ed_hs, ed_gt_hs, worked_before_first_birth]
          censor_at: []
      nls:
        as_of: 1978-01 # Assumed: the paper gives no month.
        fit: &nls
          layout: NLS
          compare: true
          cohorts: [24-34, 24-29, 30-34]
          covariates: [black, rural, ed_hs, ed_gt_hs]
          fixed_proportion: {24-29: 0.796}
          censor_at: []
      cps: {as_of: 1980-06, fit: *cps}
    exhibits: {oldest_scored: {nsfg: 34, nls: 34, cps: 41}}
  us_cohorts:
    title: All US women, by year of birth
    evidence: population
    population: [us_cohorts]
  nsfg_pooled:
    title: NSFG cycles pooled
    evidence: extension
    surveys: [nsfg1982, nsfg2002, nsfg2011_2013, nsfg2013_2015]
    subgroups:
      mothers:
        where: &adults {interview_age: {min: 25}}
        fit:
          layout: NSFG
          mothers_only: true
          cohorts: &decades [1940-1949, 1950-1959, 1960-1969, 1970-1979]
          covariates: [black, non_catholic, ed_hs, ed_gt_hs]
          censor_at: []
      by_decade: {where: *adults, fit: {layout: NLS, cohorts: *decades, censor_at: []}}
      all_women:
        where: *adults
        fit:
          cohorts: [1940-1944, 1945-1949, 1950-1954, 1955-1959, 1960-1964, 1965-1969, 1970-1974, 1975-1979, 1980-1984]
    counterfactuals:
      compare: {mothers: &ends [1940-1949, 1970-1979], by_decade: *ends, all_women: [1945-1949, 1975-1979]}
    exhibits: {each_survey: true}
  botswana1988:
    title: Botswana DHS 1988
    evidence: extension
    surveys: [botswana1988]
    fit: {covariates: [urban, ed_secondary], dummies: {ed_secondary: {school_years: {min: 8}}}}
  printed:
    title: The paper's printed numbers
    evidence: recomputed
  simulated:
    title: Simulated from the printed estimates
    evidence: simulated
    surveys: [simulated_bloom1983]
    note: Each printed column has simulated women of its own. The shares of the covariates are assumed.
    subgroups:
      nsfg: {where: {sample: NSFG}, fit: *nsfg}
      nls: {where: {sample: NLS}, fit: *nls}
      cps: {where: {sample: CPS}, fit: {<<: *cps, trend_ages: null}}

# For a dataset that names none of its own.
subgroups: {all_women: {}}

fit:
  layout: CPS # Which table shows the fits with covariates: NSFG (II), NLS (III) or CPS (IV).
  compare: false # Whether the cohorts are those of that survey, so that its printed estimates go beside them.
  mothers_only: false
  cohorts: [25-29, 30-34, 35-39, 40-44, 45-49] # Ages at the interview, or years of birth.
  covariates: [black, ed_hs, ed_gt_hs] # Columns or dummies. One that the survey lacks is left out.
  dummies:
    non_catholic: {religion: {not: catholic}}
    ed_hs: {education: high_school}
    ed_gt_hs: {education: more_than_high_school}
  fixed_proportion: {} # By cohort, in the model with covariates on the mean alone.
  censor_at: [25, 30, 35] # To test projections on the women who have reached project_to.
  project_to: 40
  trend_ages: null # The youngest and the oldest age at the interview, to fit those women with a term for the cohort.

counterfactuals:
  # By subgroup, the older and the younger cohort.
  compare: {nsfg: [30-34, 25-29], nls: [30-34, 24-29], cps: [35-39, 30-34]}
  otherwise: [40-44, 30-34]

exhibits:
  oldest_scored: {} # By subgroup, the oldest age that the survey holds in full.
  each_survey: false # Whether to draw the contrasts of the claims in each survey of a pool.

# What the paper does not print, or the scan lost, assumed.
simulation:
  interviewed: {NSFG: 1976-05, NLS: 1978-01, CPS: 1980-06}
  shares: {black: 0.12, non_catholic: 0.7, rural: 0.3, worked_before_first_birth: 0.7, ed_hs: 0.42, ed_gt_hs: 0.38}
  illegible: {mu.rural: 0, mu.ed_hs: 1.3, mu.ed_gt_hs: 3.5, mu.worked_before_first_birth: 1.8, sigma.constant: 3.5}
