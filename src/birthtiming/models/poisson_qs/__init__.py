"""Private. A Poisson process of births with quadratic-spline (QS) schedules: Schmertmann, Swicegood and Bean (2004)."""
