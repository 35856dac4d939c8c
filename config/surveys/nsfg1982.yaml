title: National Survey of Family Growth, 1982
credit: National Center for Health Statistics (NCHS), public-use files
obtain: Run with --config download=true, which means accepting the NCHS data user agreement.
notes: >-
  No NCHS dictionary was at hand. The first union, the end of marriage, race, Hispanic origin, religion,
  stratum and half-sample were inferred from the data. Farm origin and birthplace were not located.
  Education is measured at the interview.
files:
  data:
    path: nsfg/1982NSFGData.dat
    url: https://ftp.cdc.gov/pub/Health_Statistics/NCHS/Datasets/NSFG/1982NSFGData.dat
    sha256: 056be91d9ad52c8cdad7ba5b2b790304c02141c6a351798b8be53983295d1a69
dates:
  missing: [9797, 9898, 9999]
  estimated_above: 9000
women:
  file: data
  line_length: 1500
  record_type: {PREGNANCY: 0}
  key: CASE
  fields:
    CASE: [1494, 1498]
    PREGNANCY: [1499, 1500]
    BORN: [12, 15]
    INTERVIEWED: [841, 844]
    WEIGHT: [976, 982]
    MARRIED: [1037, 1040]
    EDUCAT: [1010, 1011]
    # Inferred from the data:
    MONTHS_MARRIED: [1262, 1264]
    FIRST_UNION: [1028, 1031]
    RACE: [1005]
    HISPANIC: [1008]
    RELIGION: [1012]
    AREA: [989, 990]
    STRATUM: [991, 992]
    HALF: [993]
births:
  file: data
  record_type: {PREGNANCY: {min: 1}}
  key: CASE
  fields:
    BORN_ALIVE: [15]
    ENDED: [20, 23]
  leave_out:
    - {unless: {BORN_ALIVE: {min: 1}}, reason: pregnancy record with no live birth}
  date: ENDED
  children: BORN_ALIVE
columns:
  born: BORN
  interviewed: INTERVIEWED
  married: MARRIED
  marriage_ended: {from: MONTHS_MARRIED, none: [996], plus: married}
  first_union: # The month code of her first union, formal or not. Above 9000 it was estimated.
    from: FIRST_UNION
    cases:
      - {where: {FIRST_UNION: {min: 9001}}, from: FIRST_UNION, missing: [9797, 9898, 9999], add: -9000}
  weight: {from: WEIGHT, scale: 0.1}
  stratum: STRATUM
  psu:
    from: HALF
    cases:
      - {where: {STRATUM: 21, AREA: 62}, value: 2}
  race: {from: RACE, codes: {1: black, 2: white, 3: other}}
  black: {from: RACE, codes: {1: 1, 2: 0, 3: 0}}
  hispanic: {from: HISPANIC, codes: {1: 1, 2: 0}}
  education:
    from: EDUCAT
    ranges: {less_than_high_school: [0, 11], high_school: [12, 12], more_than_high_school: [13, 19]}
  religion: {from: RELIGION, codes: {0: none, 1: protestant, 2: catholic, 3: other, 4: other}}
