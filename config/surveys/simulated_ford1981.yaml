title: Simulated from Ford's printed curves
simulated_from: ford1981
files:
  data: simulated_ford1981.csv
women:
  file: data
birth_columns:
  count: 6
  date: {from: "birth_{n}", optional: true}
columns:
  simulated: {value: 1}
  born: born
  interviewed: interviewed
  married: married
  weight: weight
  population: population
  drawn_for: drawn_for
  hispanic: hispanic
  education: education
  farm: farm
  religion: religion
  marriage_ended: {value: null}
