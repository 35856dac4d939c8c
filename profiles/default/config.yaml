# Snakemake reads this by itself, and only from here. The cluster profiles are in config/profiles.
max-checksum-file-size: 1099511627776 # Judge every input by its content, whatever its size.
rerun-incomplete: true # Redo what a killed run left unfinished.
