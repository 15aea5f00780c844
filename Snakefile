"""Runs a study: snakemake --cores all [--configfile STUDY.yaml ...] [--config out=DIR]"""

from bearcal.pipeline.execution.snakefile.run import run_of

RUN = run_of(workflow, config)


rule all:
    """The study's tables, figures and report."""
    input:
        lambda wildcards: RUN.targets(),


include: "workflow/stages.smk"
include: "workflow/result.smk"
