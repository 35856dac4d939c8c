# Rscript r_peers.R women.csv WORK ROUNDS
# Prints the least processor time of that work from the data frame, then its estimates, then their errors, a line each.
suppressPackageStartupMessages({ library(survey); library(survival) })
given <- commandArgs(trailingOnly = TRUE)
women <- read.csv(given[1], stringsAsFactors = TRUE)
# Dates are whole, and R is faster with them as integers.
dated <- grep("^(born|interviewed|birth_[0-9]+)$", names(women))
women[dated] <- lapply(women[dated], as.integer)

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

# The two regressions, on DHS women. `glm` sees only the sums by pattern, and `svytotal` only the sums by PSU.
fit_patterns <- function(terms, patterns, totals) {
  formula <- reformulate(c("0", terms), quote(totals[, 1]))
  glm(formula, quasipoisson(), patterns, offset = log(totals[, 2]), x = TRUE, control = list(epsilon = 1e-10))
}
# PSU number n has row n of `scores`. The answer is the logarithms of the ratios, and their errors.
sandwich <- function(fit, scores, baselines) {
  first <- which(!duplicated(women$psu))
  influence <- scores[women$psu[first], ] %*% summary(fit)$cov.unscaled
  units <- data.frame(stratum = women$stratum[first], weight = 1)
  design <- svydesign(~1, strata = ~stratum, weights = ~weight, data = units, check.strata = FALSE)
  list(coef(fit)[-seq_len(baselines)], SE(svytotal(influence[, -seq_len(baselines)], design)))
}

# The intervals that the last 60 months see. A kind of interval is a class of residence, age and order, from 0 to 49.
EDGES <- c(0L, 9L, 12L, 18L, 24L, 30L, 36L, 48L, 60L, 84L, 120L, 9999L)
KINDS <- expand.grid(rural = 0:1, age = factor(1:5), order = factor(1:5))
INTERVAL_TERMS <- c("piece", "rural", "age", "order")
intervals <- function() {
  dates <- women[grep("^birth_[0-9]+$", names(women))]
  who <- which(!is.na(dates[[1]]))
  order <- rep(2L, length(who))
  parts <- list()
  for (j in seq_along(dates)) {
    opened <- dates[[j]][who]
    following <- if (j < length(dates)) dates[[j + 1]][who] else rep(NA_integer_, length(who))
    end <- women$interviewed[who] - 1L
    start <- pmax(end - 60L - opened, 0L)
    stop <- pmin(following, end, na.rm = TRUE) - opened
    closed <- !is.na(following) & following <= end
    kind <- women$rural[who] + 2L * findInterval(opened - women$born[who], 12 * c(20, 25, 30, 35)) + 10L * (pmin(order, 6L) - 2L)
    parts[[j]] <- cbind(who, start, stop, closed, kind)[start < stop, , drop = FALSE]
    order <- (order + (following > opened))[!is.na(following)] # Twins are one delivery.
    who <- who[!is.na(following)]
  }
  as.data.frame(do.call(rbind, parts))
}
interval_patterns <- function(pattern) cbind(piece = factor(pattern %/% 50L), KINDS[pattern %% 50L + 1L, ])

# A row for each piece of each interval, as survSplit would give, but several times as fast.
interval_regression <- function() {
  spells <- intervals()
  opening <- findInterval(spells$start, EDGES)
  count <- findInterval(spells$stop - 1L, EDGES) - opening + 1L
  at <- rep(seq_along(count), count)
  piece <- sequence(count, opening)
  births <- numeric(length(at))
  births[cumsum(count)] <- spells$closed
  months <- pmin(spells$stop[at], EDGES[piece + 1L]) - pmax(spells$start[at], EDGES[piece])
  who <- spells$who[at]
  regress_rows(INTERVAL_TERMS, interval_patterns, 11, who, spells$kind[at] + 50L * (piece - 1L), births, months)
}
# Sparse matrices sum the rows by PSU and pattern, and nothing after that is as long as the rows.
regress_rows <- function(terms, describe, baselines, who, pattern, births, exposure) {
  psu <- women$psu[who]
  weight <- women$weight[who]
  seen <- which(tabulate(pattern + 1L) > 0)
  size <- c(max(women$psu), max(seen))
  by_psu <- function(values) Matrix::sparseMatrix(psu, pattern + 1L, x = weight * values, dims = size)[, seen]
  births <- by_psu(births)
  exposure <- by_psu(exposure)
  totals <- cbind(Matrix::colSums(births), Matrix::colSums(exposure))
  fit <- fit_patterns(terms, describe(seen - 1L), totals)
  scores <- as.matrix(births %*% fit$x - exposure %*% (fitted(fit) / totals[, 2] * fit$x))
  sandwich(fit, scores, baselines)
}

# The rate regression's patterns, numbered from 0: each of the seven age groups, in each kind of woman.
RATE_TERMS <- c("age", "rural", "schooling")
kind_of_woman <- function() 7L * (women$rural + 2L * (as.integer(women$schooling) - 1L))
rate_patterns <- function(pattern) {
  expand.grid(age = factor(1:7), rural = 0:1, schooling = levels(women$schooling))[pattern + 1L, ]
}

# A woman's 36 months lie in one age group or two, and so she has two rows.
rate_regression <- function() {
  first <- women$interviewed - 36L
  group <- (first - women$born) %/% 60L
  boundary <- pmin(women$born + 60L * (group + 1L), women$interviewed)
  earlier <- later <- integer(nrow(women))
  mothers <- everyone <- seq_len(nrow(women))
  for (dates in women[grep("^birth_[0-9]+$", names(women))]) {
    mothers <- mothers[!is.na(dates[mothers])]
    who <- mothers[dates[mothers] >= first[mothers]]
    earlier[who] <- earlier[who] + (dates[who] < boundary[who])
    later[who] <- later[who] + (dates[who] >= boundary[who] & dates[who] < women$interviewed[who])
  }
  age <- c(group, group + 1L) - 3L
  months <- c(boundary - first, women$interviewed - boundary)
  pattern <- age + kind_of_woman()
  kept <- which(months > 0L & age >= 0L & age < 7L)
  who <- c(everyone, everyone)[kept]
  regress_rows(RATE_TERMS, rate_patterns, 7, who, pattern[kept], c(earlier, later)[kept], months[kept] / 12)
}

# The same two regressions with R's usual tools: `survSplit` makes the rows, and `rowsum` sums them.
regress_by_rowsum <- function(terms, describe, baselines, who, pattern, births, exposure) {
  counts <- women$weight[who] * cbind(births, exposure)
  totals <- rowsum(counts, pattern)
  seen <- as.integer(rownames(totals))
  fit <- fit_patterns(terms, describe(seen), totals)
  at <- match(pattern, seen)
  residuals <- counts[, 1] - counts[, 2] * unname(fitted(fit) / totals[, 2])[at]
  sums <- rowsum(residuals * unname(fit$x)[at, ], women$psu[who])
  scores <- matrix(0, max(women$psu), ncol(sums))
  scores[as.integer(rownames(sums)), ] <- sums
  sandwich(fit, scores, baselines)
}
interval_regression_by_survsplit <- function() {
  rows <- survSplit(Surv(start, stop, closed) ~ who + kind, intervals(), cut = EDGES[2:11], episode = "piece")
  pattern <- as.integer(rows$kind + 50 * (rows$piece - 1))
  regress_by_rowsum(INTERVAL_TERMS, interval_patterns, 11, rows$who, pattern, rows$closed, rows$stop - rows$start)
}
# Only the exposure is split, by her age in months. Each birth is a further row, with no exposure.
rate_regression_by_survsplit <- function() {
  stop <- women$interviewed - women$born
  seen <- data.frame(who = seq_along(stop), start = stop - 36L, stop, event = 0L)
  rows <- survSplit(Surv(start, stop, event) ~ who, seen, cut = 60 * 3:10, episode = "group")
  dates <- as.matrix(women[grep("^birth_[0-9]+$", names(women))])
  recent <- which(dates >= women$interviewed - 36L & dates < women$interviewed, arr.ind = TRUE, useNames = FALSE)
  mothers <- recent[, 1]
  who <- c(rows$who, mothers)
  age <- c(as.integer(rows$group) - 2L, (dates[recent] - women$born[mothers]) %/% 60L - 3L)
  births <- rep(0:1, c(nrow(rows), length(mothers)))
  years <- c(rows$stop - rows$start, numeric(length(mothers))) / 12
  pattern <- age + kind_of_woman()[who]
  kept <- which(age >= 0L & age < 7L)
  regress_by_rowsum(RATE_TERMS, rate_patterns, 7, who[kept], pattern[kept], births[kept], years[kept])
}

work <- match.fun(given[2])
times <- c()
for (round in seq_len(as.integer(given[3]))) times[round] <- sum(system.time(answer <- work())[1:2])
for (line in c(min(times), answer)) cat(format(as.numeric(line), digits = 12), "\n")
