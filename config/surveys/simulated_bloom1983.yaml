title: Simulated from Bloom and Trussell's printed estimates
simulated_from: bloom1983
files:
  data: simulated_bloom1983.csv
women:
  file: data
birth_columns:
  count: 1
  date: {from: "birth_{n}", optional: true}
columns:
  simulated: {value: 1}
  born: born
  interviewed: interviewed
  sample: sample
  drawn_for: drawn_for
  black: black
  education: education
  religion: religion
  rural: rural
  worked_before_first_birth: worked_before_first_birth
