title: National Survey of Family Growth, 2011-13
credit: National Center for Health Statistics (NCHS), public-use files
obtain: Run with --config download=true, which means accepting the NCHS data user agreement.
notes: >-
  Parity is counted from the pregnancy file, not taken from PARITY. Education is measured at the
  interview.
files:
  respondents:
    path: nsfg/2011_2013_FemRespData.dat
    url: https://ftp.cdc.gov/pub/Health_Statistics/NCHS/Datasets/NSFG/2011_2013_FemRespData.dat
    sha256: ae9b0a7eb8d816d01ddb2c2263c4d249d91102cfcae8fcbdbf8c0413c6c8415d
  respondents_dictionary:
    path: nsfg/2011_2013_FemRespSetup.dct
    url: https://ftp.cdc.gov/pub/Health_Statistics/NCHS/Datasets/NSFG/stata/2011_2013_FemRespSetup.dct
    sha256: c0308c70e9805af09803f18408188d2911b58263730575f8e1afdbbea7fc2dec
  pregnancies:
    path: nsfg/2011_2013_FemPregData.dat
    url: https://ftp.cdc.gov/pub/Health_Statistics/NCHS/Datasets/NSFG/2011_2013_FemPregData.dat
    sha256: 4dcd528d2ed1bd4bfd90a22d043397d7bd0295b5e67f40672fe1b0e987b544ab
  pregnancies_dictionary:
    path: nsfg/2011_2013_FemPregSetup.dct
    url: https://ftp.cdc.gov/pub/Health_Statistics/NCHS/Datasets/NSFG/stata/2011_2013_FemPregSetup.dct
    sha256: 7c2048ee3b98706a4493cd41657a3c134e2a595e41f3762d0f25fd1f00e1ebc4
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
  weight: WGT2011_2013
  stratum: SEST
  psu: SECU
  race: {from: RACE, codes: {1: black, 2: white, 3: other}}
  black: {from: RACE, codes: {1: 1, 2: 0, 3: 0}}
  hispanic: {from: HISPANIC, codes: {1: 1, 2: 0}}
  education:
    from: EDUCAT
    ranges: {less_than_high_school: [0, 11], high_school: [12, 12], more_than_high_school: [13, 19]}
  religion: {from: RELIGION, codes: {1: none, 2: catholic, 3: protestant, 4: other}}
