"""Runs a study: snakemake --cores all [--configfile STUDY.yaml] [--config out=DIR]"""

from pathlib import Path

from bearcal.pipeline.execution.snakefile import Run

ROOT = Path(workflow.basedir)
RUN = Run(workflow, default_study=ROOT / "config" / "config.yaml")


rule all:
    input:
        lambda wildcards: RUN.targets,


include: "workflow/common.smk"


for rule_file in sorted(ROOT.glob("workflow/rules/*.smk")):

    include: rule_file
