# Tables of the Human Fertility Database, in its own format. They are optional, and lie in the folder of raw files.
# Each release changes them, so they have no checksum. `keys` name a row, and `values` have their highest possible value.
credit: Human Fertility Database (Max Planck Institute for Demographic Research and Vienna Institute of Demography)
obtain: Register with the Human Fertility Database, and save its file under that name.
tables:
  sweden_parities:
    title: Sweden's period fertility tables
    path: hfd/SWEpft.txt
    country: Sweden # Its first line must name it.
    keys: {year: Year, age: x}
    values: {w0x: 1, w1x: 1, w2x: 1, w3x: 1, w4x: 1} # The shares of women at parities 0 to 4+.
  us_cohorts:
    title: The United States' cohort fertility tables
    path: hfd/USAcft.txt
    country: United States
    keys: {cohort: Cohort, age: x}
    values: {l0x: 10000} # Of 10,000 women, those childless on that birthday.
  us_rates:
    title: The United States' fertility rates by year and age
    path: hfd/asfrRR.txt
    code: USA # The file has every country.
    keys: {year: Year, age: Age}
    values: {ASFR: 1}
