"""Private. A Poisson process of births with quadratic-spline schedules."""
