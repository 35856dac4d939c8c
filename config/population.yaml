# Tables of whole populations, as their makers give them. They are optional, and lie in the folder of raw files.
# Each release changes them, so they have no checksum.
tables:
  # In the Human Fertility Database's text files, `keys` name a row, and `values` have their highest possible value.
  sweden_parities:
    <<: &database
      credit: the Human Fertility Database (Max Planck Institute for Demographic Research and Vienna Institute of Demography)
      obtain: Register with the Human Fertility Database, and save its file under that name.
    title: Sweden's period fertility tables
    path: hfd/SWEpft.txt
    country: Sweden # Its first line must name it.
    keys: {year: Year, age: x}
    values: {w0x: 1, w1x: 1, w2x: 1, w3x: 1, w4x: 1} # The shares of women at parities 0 to 4+.
  us_cohorts:
    <<: *database
    title: The United States' cohort fertility tables
    path: hfd/USAcft.txt
    country: United States
    keys: {cohort: Cohort, age: x}
    values: {l0x: 10000} # Of 10,000 women, those childless on that birthday.
  us_rates:
    <<: *database
    title: The United States' fertility rates by year and age
    path: hfd/asfrRR.txt
    code: USA # The file has every country.
    keys: {year: Year, age: Age}
    values: {ASFR: 1}
  # In a workbook, each of `series` is a column of a sheet that has a column Year.
  sweden_wages:
    title: Hourly earnings in Swedish manufacturing
    credit: S. Prado, in Sveriges Riksbank's Historical Monetary Statistics
    obtain: Save the workbook of volume 1, chapter 10, of the Riksbank's Historical Monetary Statistics under that name.
    path: sweden/volumeich10wages1860_.xls
    series:
      men: {sheet: Table I.A10.1, column: Weighed average}
      women: {sheet: Table I.A10.2, column: Weighed average}
  sweden_prices:
    title: Swedish consumer prices
    credit: R. Edvinsson and J. Söderberg, in Sveriges Riksbank's Historical Monetary Statistics
    obtain: Save the workbook of volume 1, chapter 8, of the Riksbank's Historical Monetary Statistics under that name.
    path: sweden/volumeich8consumerpriceindex.xls
    series:
      prices: {sheet: Table I.A8.1, column: Deflation index 1914 = 100}
