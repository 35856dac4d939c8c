title: National Survey of Family Growth, 2002
credit: National Center for Health Statistics (NCHS), public-use files
obtain: Run with --config download=true, which means accepting the NCHS data user agreement.
notes: >-
  Parity is counted from the pregnancy file, not taken from PARITY. Education is measured at the
  interview. A third of the dates of separation are imputed.
files:
  respondents:
    path: nsfg/2002FemResp.dat
    url: https://ftp.cdc.gov/pub/Health_Statistics/NCHS/Datasets/NSFG/2002FemResp.dat
    sha256: d63bc94891ebd58072ee01017c4693b5d7150cf85aa79bc9d365a6e8dd328d5d
  respondents_dictionary:
    path: nsfg/2002FemResp.dct
    url: https://ftp.cdc.gov/pub/Health_Statistics/NCHS/Datasets/NSFG/stata/2002FemResp.dct
    sha256: 1058302db9682356c0e9ab13a2b0c420e30b3449376854be437973b42af515f1
  pregnancies:
    path: nsfg/2002FemPreg.dat
    url: https://ftp.cdc.gov/pub/Health_Statistics/NCHS/Datasets/NSFG/2002FemPreg.dat
    sha256: b9a76bd0337c3d1f5572a353020d4308548468110bc42a976d27499ce217deb0
  pregnancies_dictionary:
    path: nsfg/2002FemPreg.dct
    url: https://ftp.cdc.gov/pub/Health_Statistics/NCHS/Datasets/NSFG/stata/2002FemPreg.dct
    sha256: feaec091f260c08dd7b137557ed7132440030a12992026501ed5769640ba0ceb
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
  weight: FINALWGT
  stratum: SEST
  psu: SECU_R
  race: {from: RACE, codes: {1: black, 2: white, 3: other}}
  black: {from: RACE, codes: {1: 1, 2: 0, 3: 0}}
  hispanic: {from: HISPANIC, codes: {1: 1, 2: 0}}
  education:
    from: EDUCAT
    ranges: {less_than_high_school: [0, 11], high_school: [12, 12], more_than_high_school: [13, 19]}
  religion: {from: RELIGION, codes: {1: none, 2: catholic, 3: protestant, 4: other}}
