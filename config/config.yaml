# The workflow's settings. Each paper's are in config/papers/, and can be overridden here under its name.
# A config is as trusted as the Snakefile: run only one that you have read.

papers: [ford1981, bloom1983, schmertmann2004, heckman1989]

# Whether to run the papers' own datasets. With false, only yours run.
replicate: true

# The real surveys to use. With null, each one whose files are present; a survey named here must be present.
surveys: null

# Where the raw files lie. With null, the folder in BIRTHTIMING_DATA, or else data/raw.
data: null

# Fetch the NSFG files that are absent. That means accepting the NCHS data user agreement.
download: false

# File name -> SHA-256 of its uncompressed bytes, to accept a corrected release.
checksums: {}

# Your own surveys: name -> {recipe: ..., files: [...], papers: [...]}. See docs/your-survey.md.
own_surveys: {}

# A report on your own surveys: {title: ..., surveys: [...], by: [COLUMN, ...]}. `birthtiming init DIR FILE` writes it.
study: null

# Each job's seed comes from this and the job's name.
seed: 1

# With replicates above 0, the fits' standard errors come from a bootstrap, in jobs of `batch` replicates.
# Refits that only test a choice, such as other knots, are not bootstrapped.
bootstrap: {replicates: 0, batch: 100}

# For the birth-process fits and simulations. Results do not depend on it.
threads: 1
