# Rscript r_peers.R women.csv WORK ROUNDS
# Prints the least time of that work from the data frame, then its estimates, then their errors, a line each.
suppressPackageStartupMessages({ library(survey); library(survival) })
given <- commandArgs(trailingOnly = TRUE)
women <- read.csv(given[1], stringsAsFactors = TRUE)

# Numbering the PSUs through is several times faster than nest = TRUE.
design_of <- function(rows) {
  rows$stratum <- as.integer(rows$stratum)
  rows$unit <- 2L * rows$stratum + as.integer(rows$psu)
  svydesign(~unit, strata = ~stratum, weights = ~weight, data = rows, check.strata = FALSE)
}

# Second intervals. A cell is 2 x months, plus one if a birth closed it; women with no child are in cell -1.
interval_cells <- function() {
  first <- women$birth_1
  second <- women$birth_2
  twins <- seq_along(first)
  for (later in women[grep("^birth_[0-9]+$", names(women))][-(1:2)]) {
    twins <- twins[which(second[twins] == first[twins])]
    second[twins] <- later[twins]
  }
  cell <- ifelse(is.na(second), 2 * (women$interviewed - first), 2 * (second - first) + 1)
  as.integer(ifelse(is.na(cell), -1, cell))
}
# Ford's cumulative probabilities in months 0 to 120, from weights summed by cell.
life_table <- function(by_cell, cells) {
  weight <- numeric(1000)
  weight[cells[cells >= 0] + 1] <- by_cell[cells >= 0]
  open <- weight[c(TRUE, FALSE)]
  closed <- weight[c(FALSE, TRUE)]
  1 - cumprod(1 - closed / (rev(cumsum(rev(open + closed))) - open / 2))[1:121]
}
half_samples <- function() as.svrepdesign(design_of(women[c("stratum", "psu", "weight")]), type = "BRR", mse = TRUE)

life_table_with_replicates <- function() {
  cell <- interval_cells()
  cells <- sort(unique(cell))
  found <- withReplicates(half_samples(), function(weight, data) life_table(rowsum(weight, cell), cells))
  list(coef(found), SE(found))
}

# Births and woman-years in the 36 months before the interview, at ages 15-19 to 40-44.
tally <- function() {
  first <- women$interviewed - 36
  group <- (first - women$born) %/% 60
  before_next <- pmin(women$born + 60 * (group + 1) - first, 36)
  years <- births <- matrix(0, nrow(women), 10)
  everyone <- seq_len(nrow(women))
  years[cbind(everyone, group)] <- before_next / 12
  years[cbind(everyone, group + 1)] <- (36 - before_next) / 12
  mothers <- everyone
  for (dates in women[grep("^birth_[0-9]+$", names(women))]) {
    mothers <- mothers[!is.na(dates[mothers])]
    who <- mothers[dates[mothers] >= first[mothers] & dates[mothers] < women$interviewed[mothers]]
    at <- cbind(who, (dates[who] - women$born[who]) %/% 60)
    births[at] <- births[at] + 1
  }
  structure(cbind(births[, 3:8], years[, 3:8]), dimnames = list(NULL, c(paste0("b", 1:6), paste0("y", 1:6))))
}
ratios <- function(rows) {
  design <- design_of(rows)
  found <- lapply(1:6, function(age) svyratio(reformulate(paste0("b", age)), reformulate(paste0("y", age)), design))
  list(sapply(found, coef), sapply(found, SE))
}
rates_by_woman <- function() ratios(cbind(women[c("stratum", "psu", "weight")], tally()))
rates_by_psu <- function() {
  sums <- rowsum(tally() * women$weight, as.integer(2 * women$stratum + women$psu - 1))
  unit <- as.integer(rownames(sums))
  ratios(data.frame(stratum = unit %/% 2, psu = unit %% 2 + 1, weight = 1, sums))
}

# From the 13th birthday to the first conception. The coefficients are turned into those of the log hazard.
weibull <- function(terms) {
  rows <- women[c("stratum", "psu", "weight", terms)]
  rows$weight <- rows$weight / mean(rows$weight)
  rows$closed <- !is.na(women$birth_1)
  rows$time <- (ifelse(rows$closed, women$birth_1, women$interviewed) - 9 - women$born - 12 * 13) / 100
  fit <- svysurvreg(reformulate(terms, quote(Surv(time, closed))), design_of(rows[rows$time > 0, ]))
  slopes <- coef(fit)[-1]
  by_coefficient <- rbind(cbind(0, -diag(length(slopes)), slopes), c(0, 0 * slopes, -1)) / fit$scale
  list(c(-slopes, 1 - fit$scale) / fit$scale, sqrt(diag(by_coefficient %*% vcov(fit) %*% t(by_coefficient))))
}
weibull_of_categories <- function() weibull(c("black", "hispanic", "education"))
weibull_with_a_number <- function() weibull(c("black", "hispanic", "education", "z"))

work <- match.fun(given[2])
times <- c()
for (round in seq_len(as.integer(given[3]))) times[round] <- system.time(answer <- work())[["elapsed"]]
for (line in c(min(times), answer)) cat(format(as.numeric(line), digits = 12), "\n")
