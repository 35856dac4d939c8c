title: June Current Population Survey, from IPUMS CPS
credit: IPUMS CPS, University of Minnesota
obtain: >-
  Request a rectangular extract of June samples from IPUMS CPS (docs/data.md lists the variables). Save
  it as ipums/cps.dat.gz, and its DDI codebook as ipums/cps.xml.
notes: >-
  Tested only on files written in this layout, never on a real extract; the names FRBIRTHM1 and FRBIRTHM3
  are inferred. A woman is taken to be half a year past her last birthday. IPUMS has birthplace only from
  1994, and its foreign-born include those born in outlying areas or abroad to US parents. Parity is
  top-coded at 10 before 1990 and at 5 from 2018.
files:
  data: ipums/cps.dat
  codebook: ipums/cps.xml
drop_impossible: true
weights_within: survey_year
labels: # For a copy whose codes were renumbered.
  MONTH: {6: June}
  SEX: {1: male, 2: female}
  NATIVITY:
    0: unknown
    1: both parents native-born
    2: "father foreign, mother native"
    3: "mother foreign, father native"
    4: both parents foreign
    5: foreign born
  BPL: {20000: Mexico}
  EDUC: {73: high school diploma or equivalent, 111: bachelor's degree}
women:
  file: data
  dictionary: codebook
  leave_out:
    - {unless: {MONTH: 6}, reason: not a June sample}
    - {unless: {SEX: 2}, reason: not a woman}
    - {unless: {FREVER: {max: 20}}, reason: not asked about her births}
birth_columns:
  count: 4
  date:
    optional: true
    cases:
      # Her last birth has a date of its own.
      - {where: {FREVER: "{n}", FRBIRTHY: {min: 1900, max: 2057}, FRBIRTHM: {min: 1, max: 12}}, value: null}
      - where: {"FRBIRTHY{n}": {min: 1900, max: 2057}, "FRBIRTHM{n}": {min: 1, max: 12}}
        year: "FRBIRTHY{n}"
        month: "FRBIRTHM{n}"
      - {where: {"FRAGE{n}": {min: 1, max: 996}}, from: "FRAGE{n}", plus: born, not_after: interviewed}
      - {where: {"FRBIRTHY{n}": {min: 1900, max: 2057}}, year: "FRBIRTHY{n}", month: 6}
columns:
  interviewed: {year: YEAR, month: MONTH}
  born: {from: AGE, scale: -12, add: -6, plus: interviewed}
  birth_last:
    optional: true
    cases:
      - {where: {FRBIRTHY: {min: 1900, max: 2057}, FRBIRTHM: {min: 1, max: 12}}, year: FRBIRTHY, month: FRBIRTHM}
  parity: FREVER
  dates_asked:
    value: 0
    cases:
      - {where: {YEAR: [1980, 1990, 1995]}, value: 4}
      - {where: {YEAR: [1985, 1986, 1988]}, value: 1}
      - {where: {YEAR: {min: 2012}}, value: 1}
  arrived: {last_year_in_label: YRIMMIG, none: [0], optional: true}
  foreign_born: {from: NATIVITY, optional: true, missing: [0], ranges: {0: [1, 4], 1: [5, 5]}}
  mexican_born: {from: BPL, optional: true, missing: [99999], codes: {20000: 1}, ranges: {0: [0, 99998]}}
  weight: FRSUPPWT
  survey_year: YEAR
  race: {from: RACE, missing: [999], codes: {100: white, 200: black}, ranges: {other: [300, 830]}}
  black: {from: RACE, missing: [999], codes: {200: 1}, ranges: {0: [100, 830]}}
  hispanic: {from: HISPAN, optional: true, missing: [901, 902], ranges: {0: [0, 0], 1: [100, 612]}}
  education:
    from: EDUC
    optional: true
    missing: [1, 999]
    ranges: {less_than_high_school: [0, 60], high_school: [70, 73], more_than_high_school: [80, 125]}
    codes: {71: less_than_high_school}
