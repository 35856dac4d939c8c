title: Simulated from Tables 4, 7 and 9 of Heckman and Walker
simulated_from: heckman1989
files:
  data: simulated_heckman1989.csv
women:
  file: data
birth_columns:
  count: 3
  date: {from: "birth_{n}", optional: true}
columns:
  simulated: {value: 1}
  born: born
  interviewed: interviewed
  married: married
  drawn_for: drawn_for
  urban: urban
  white_collar: white_collar
