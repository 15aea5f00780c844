"""What the Snakefile needs, and all that bearcal knows of Snakemake's insides."""
