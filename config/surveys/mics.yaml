title: Multiple Indicator Cluster Survey, rounds 3 to 6
credit: UNICEF
obtain: Register with UNICEF MICS, and unpack a survey.
notes: >-
  Tested only on files written in this layout, never on a real survey. The end of the first union is not
  dated, so life tables run on to the interview. The codes of welevel differ by survey, so it is not recoded:
  name it as a group or covariate. Nothing in the files marks an ever-married sample.
expects: The recipe mics reads the women's file, wm.sav, with the births in bh.sav.
recognised_by: [WDOB, WDOI]
files:
  women: mics/wm.sav
  births:
    path: mics/bh.sav
    optional: true
    if_absent: >-
      without bh.sav, only each woman's first and last births are dated, by WDOBFC and WDOBLC. If the survey has a
      birth history, name that file too
  households: {path: mics/hh.sav, optional: true} # Some surveys keep the stratum only here.
dates:
  missing: [9997, 9998, 9999]
other_names: {WDOI: cmcdoiw, LN: WM4} # As in round 3.
surveys:
  calendars:
    - {name: Nepal's calendar, date_origin: 1843-03, where: {WDOI: {min: 1900, max: 2400}}, years: {min: 1995}}
labels:
  WM17: &result {1: completed}
  WM7: *result
  windex5:
    1: [poorest, le plus pauvre, les plus pauvres, más pobre, mais pobre]
    2: [second, deuxième, segundo]
    3: [middle, moyen, medio, médio]
    4: [fourth, quatrième, cuarto, quarto]
    5: [richest, le plus riche, les plus riches, más rico, mais rico]
women:
  file: women
  key: [HH1, HH2, LN]
  leave_out:
    # The result of the interview is WM17 in round 6, and WM7 before.
    - {where: {WM17: {not: 1}}, reason: interview not completed, optional: true}
    - {where: {WM17: {present: false}, WM7: {not: 1}}, reason: interview not completed, optional: true}
    - {where: {WDOB: {present: false}, wmweight: 0}, reason: interview not completed}
births:
  file: births
  key: [HH1, HH2, LN]
  date: {first_of: [BH4C, CCDOB]}
  sex: {from: BH3, optional: true, codes: {1: male, boy: male, 2: female, girl: female}, missing: &no_answer [7, 8, 9, missing, no response]}
  alive: {from: BH5, optional: true, codes: {1: 1, "yes": 1, 2: 0, "no": 0}, missing: *no_answer}
  died: {from: BH9C, optional: true, missing: [997, 998, 999, missing]}
birth_columns: # For a survey with no birth history.
  count: 1
  date: {from: WDOBFC, optional: true}
  last: {from: WDOBLC, optional: true}
households:
  file: households
  key: [HH1, HH2]
columns:
  born: WDOB
  interviewed: WDOI
  parity:
    optional: true
    cases:
      - {where: {CEB: {present: true}}, from: CEB, missing: [97, 98, 99]}
      - {where: {WM17: {present: true}}, from: CM11, missing: [97, 98, 99]}
      - {where: {WM7: {present: true}}, from: CM10, missing: [97, 98, 99]}
  married: {from: WDOM, optional: true}
  weight: wmweight
  stratum:
    first_of: [stratum]
    optional: true
    if_absent: without a column stratum in wm.sav or hh.sav, the errors allow for no strata, and are somewhat too large
  psu: {first_of: [PSU, HH1]}
  # Some surveys have further kinds of area, such as camps.
  urban: {from: HH6, optional: true, codes: {1: 1, urban: 1, 2: 0, rural: 0}, missing: [3, 4, 5, 6, 7, 8, 9]}
  wealth: {from: windex5, optional: true, missing: [0]}
