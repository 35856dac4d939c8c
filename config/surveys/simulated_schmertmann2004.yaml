title: Six June surveys simulated from Table B1 of Schmertmann, Swicegood and Bean
simulated_from: schmertmann2004
files:
  data: simulated_schmertmann2004.csv
women:
  file: data
birth_columns:
  count: 4
  date: {from: "birth_{n}", optional: true}
columns:
  simulated: {value: 1}
  born: born
  interviewed: interviewed
  birth_last: birth_last
  parity: parity
  dates_asked: dates_asked
  arrived: arrived
  foreign_born: foreign_born
  mexican_born: mexican_born
  race: race
  hispanic: hispanic
  survey_year: survey_year
