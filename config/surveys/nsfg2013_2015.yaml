title: National Survey of Family Growth, 2013-15
credit: National Center for Health Statistics (NCHS), public-use files
obtain: Run with --config download=true, which means accepting the NCHS data user agreement.
notes: >-
  Parity is counted from the pregnancy file, not taken from PARITY. Education is measured at the
  interview.
files:
  respondents:
    path: nsfg/2013_2015_FemRespData.dat
    url: https://ftp.cdc.gov/pub/Health_Statistics/NCHS/Datasets/NSFG/2013_2015_FemRespData.dat
    sha256: 56471e497101c1daf24009f5325f7bd7950dd8bdfa86bfca4137f149e2c2808f
  respondents_dictionary:
    path: nsfg/2013_2015_FemRespSetup.dct
    url: https://ftp.cdc.gov/pub/Health_Statistics/NCHS/Datasets/NSFG/stata/2013_2015_FemRespSetup.dct
    sha256: 6b21a07beab268d79e6aafe2dbd87a8b64daacc0b8a1f66530ea7df96329087f
  pregnancies:
    path: nsfg/2013_2015_FemPregData.dat
    url: https://ftp.cdc.gov/pub/Health_Statistics/NCHS/Datasets/NSFG/2013_2015_FemPregData.dat
    sha256: 97ed5f5549ff421c918e431ddf20f018ce50db774d1ee2129afd9ab0565a343a
  pregnancies_dictionary:
    path: nsfg/2013_2015_FemPregSetup.dct
    url: https://ftp.cdc.gov/pub/Health_Statistics/NCHS/Datasets/NSFG/stata/2013_2015_FemPregSetup.dct
    sha256: aecf35055db8be854b524ac6664ef49532757dc4b13776a7b6e6e11c50623815
labels: # For a copy that has value labels. Those of RACE and RELIGION are the names below.
  OUTCOME: {1: live birth}
  BRNOUT: {1: "yes", 5: "no"}
women:
  file: respondents
  dictionary: respondents_dictionary
  key: CASEID
births:
  file: pregnancies
  dictionary: pregnancies_dictionary
  key: CASEID
  leave_out:
    - {unless: {OUTCOME: 1}, reason: pregnancy record with no live birth}
  date: DATEND
  children: {from: NBRNALIV, codes: {1: 1, 2: 2, 3: 3, 4: 4, 5: 5, 8: 1, 9: 1, blank: 1}}
columns:
  born: CMBIRTH
  interviewed: CMINTVW
  married: MARDAT01
  marriage_ended: MARDIS01
  arrived: {year: YRSTRUS, month: 12, missing: [9998, 9999]}
  foreign_born: {from: BRNOUT, codes: {1: 1, 5: 0}, missing: [8, 9]}
  mexican_born: # The file has no country of birth. This is 1 if she was born abroad and is of Mexican origin.
    from: HISPGRP
    optional: true
    codes: {1: 1, 2: 0, blank: 0}
    missing: [7, 8, 9]
    cases:
      - {where: {BRNOUT: 5}, value: 0}
      - {where: {BRNOUT: {not: 1}}, value: null}
  weight: WGT2013_2015
  stratum: SEST
  psu: SECU
  race: {from: RACE, codes: {1: black, 2: white, 3: other}}
  black: {from: RACE, codes: {1: 1, 2: 0, 3: 0}}
  hispanic: {from: HISPANIC, codes: {1: 1, 2: 0}}
  education:
    from: EDUCAT
    ranges: {less_than_high_school: [0, 11], high_school: [12, 12], more_than_high_school: [13, 19]}
  religion: {from: RELIGION, codes: {1: none, 2: catholic, 3: protestant, 4: other}}
