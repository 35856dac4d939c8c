"""Private. Heckman and Walker's birth process: a multistate hazard model with stayers and unobserved heterogeneity."""
