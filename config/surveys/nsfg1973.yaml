title: National Survey of Family Growth, 1973 (Ford's own survey)
credit: National Center for Health Statistics (NCHS), public-use file
obtain: Save 1973NSFGData.dat from the NCHS folder that holds the other NSFG files.
notes: >-
  Tested only on files written in this layout, never on the real one: the positions come from a third
  party's reader. Race, education, religion, farm origin, strata and PSUs were not located. The sample is
  of ever-married women and single mothers. The first past marriage listed is taken as the first marriage,
  and informal unions count, as in Ford's Appendix III. Twins count as one birth.
files:
  data:
    path: nsfg/1973NSFGData.dat
    sha256: 63cf5824d0fd4ba0a4db2261fa8b2311638ce9cfbea18fdfcee0913de23ce0a4
drop_impossible: true # A date known only to the year can fall on the wrong side of another.
dates:
  missing: [997, 998, 999]
  year_alone_above: 900
women:
  file: data
  line_length: 2023
  key: CASE
  fields:
    CASE: [1, 5]
    BORN: [31, 33]
    INTERVIEWED: [709, 711]
    WEIGHT: [734, 739]
    CURRENT_START: [47, 49]
    PAST_START: [64, 66]
    PAST_DIVORCE_OR_DEATH: [71, 73]
    PAST_STOPPED: [74, 76]
    "CHILD_{n}": {columns: [1107, 1109], step: 25, count: 17}
  leave_out:
    - {where: {PAST_START: {min: 997}}, reason: first marriage has no date}
    - {where: {PAST_START: {present: false}, CURRENT_START: {min: 997}}, reason: first marriage has no date}
birth_columns:
  count: 17
  date: "CHILD_{n}"
columns:
  born: BORN
  interviewed: INTERVIEWED
  married:
    from: CURRENT_START
    cases:
      - {where: {PAST_START: {present: true}}, from: PAST_START}
  marriage_ended:
    cases:
      - {where: {PAST_STOPPED: {min: 301, max: 996}}, from: PAST_STOPPED}
      - {where: {PAST_DIVORCE_OR_DEATH: {present: true}}, from: PAST_DIVORCE_OR_DEATH}
    from: PAST_STOPPED
  weight: WEIGHT
  ever_married_only: {value: 1}
