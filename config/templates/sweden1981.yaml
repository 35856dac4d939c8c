# A TEMPLATE for those who hold the 1981 Swedish Fertility Survey, which is not public.
# Its layout is unknown to this project: every name in angle brackets is yours to fill in.
# docs/heckman1989.md shows the config that makes it the paper's `original` dataset.
title: Swedish Fertility Survey, 1981
credit: Statistics Sweden
files:
  data: <your file>
women:
  file: data
  key: <respondent number>
birth_columns:
  count: 7 # Or use `births`, if the file has a row a birth.
  date: "<month of live birth {n}>"
columns:
  born: <her month of birth>
  interviewed: <month of the interview>
  married: <month in which her first marriage or consensual union began>
  marriage_ended: <month in which it ended>
  urban: <1 if she grew up in Stockholm, Gothenburg or Malmo, else 0>
  white_collar: <1 if her father had a white-collar job, else 0>
