# What R makes of exported spells: Rscript spells_in_r.R WORK input.csv output.csv [FORMULA]
suppressPackageStartupMessages({ library(survey); library(survival) })
options(survey.lonely.psu = "adjust")
given <- commandArgs(trailingOnly = TRUE)

# The input is the file that `birthtiming spells` wrote. The classes are named as in our table.
regress <- function(rows) {
  rows$piece <- droplevels(cut(rows$stop, c(0, 9, 12, 18, 24, 30, 36, 48, 60, 84, 120, Inf)))
  rows$age <- cut(rows$stop, c(120, 12 * c(15, 18, 20, 22, 25, 30, 35), Inf))
  rows$age_at_start <- cut(rows$age_at_start, c(0, 19, 24, 29, 34, Inf), c("under 20", "20-24", "25-29", "30-34", "35+"))
  rows$order <- cut(rows$order, c(1:5, Inf), c(2:5, "6+"))
  for (name in intersect(c("child_sex", "period"), names(rows))) {
    rows[[name]] <- relevel(factor(rows[[name]]), c(child_sex = "male", period = "1-60 months before")[[name]])
  }
  design <- svydesign(~psu, strata = ~stratum, weights = ~weight, data = rows)
  formula <- as.formula(paste("birth ~ 0 + offset(log(exposure)) +", given[4]))
  model <- svyglm(formula, design, family = quasipoisson(), control = list(epsilon = 1e-13, maxit = 50))
  ratio <- exp(coef(model))
  limits <- exp(coef(model) + outer(SE(model), qt(c(0.025, 0.975), degf(design))))
  data.frame(term = names(ratio), ratio, std_error = ratio * SE(model), low = limits[, 1], high = limits[, 2])
}

# The input has a row for each child of the raw DHS file. Twins are one delivery, and are dead when all are.
split_intervals <- function(children) {
  children$died <- ifelse(children$b5 == 1, Inf, children$b7)
  children <- children[order(children$woman, children$b3, -children$died), ]
  rows <- children[!duplicated(children[c("woman", "b3")]), ]
  rows$order <- 1 + ave(rows$b3, rows$woman, FUN = seq_along)
  following <- ave(rows$b3, rows$woman, FUN = function(months) c(months[-1], Inf))
  rows$start <- pmax(rows$v008 - 61 - rows$b3, 0)
  rows$stop <- pmin(following, rows$v008 - 1) - rows$b3
  rows$birth <- as.numeric(following < rows$v008)
  rows$age_at_start <- (rows$b3 - rows$v011) %/% 12
  rows <- rows[rows$start < rows$stop, ]

  # survSplit cuts everyone at the same times, so the clock is first set to zero at nine months after the death.
  zero <- pmin(rows$died, 1000) + 9
  rows <- transform(rows, start = start - zero, stop = stop - zero, zero = zero)
  rows <- survSplit(Surv(start, stop, birth) ~ ., rows, cut = 0)
  rows <- transform(rows, child_dead = as.numeric(start >= 0), start = start + zero, stop = stop + zero)
  survSplit(Surv(start, stop, birth) ~ ., rows, cut = c(9, 12, 18, 24, 30, 36, 48, 60, 84, 120))
}

write.csv(match.fun(given[1])(read.csv(given[2])), given[3], row.names = FALSE)
