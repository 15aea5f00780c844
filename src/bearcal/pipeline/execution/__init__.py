"""Running the jobs that a study still needs, through Snakemake."""
