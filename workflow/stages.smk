"""One rule for each stage of the study's plan, and the job that writes its result."""

DECLARED = set()


def stage(name, mem_mb=0, minutes=10, local=False, threads=1, receipt=str):
    """Declares a stage. Its run time is `minutes` plus an allowance for the batch's own forecast.

    Its memory is the batch's forecast, or `mem_mb` if that is more. Each retry asks for more memory and time.
    """
    DECLARED.add(name)

    rule:
        name:
            name
        input:
            lambda wildcards: RUN.needs(name, wildcards),
        output:
            receipt(RUN.pattern(name, ".done")),
        log:
            RUN.pattern(name, ".log"),
        params:
            worker=RUN.worker,
        wildcard_constraints:
            study=RUN.study_constraint,
            batch="[0-9a-z-]+",
        localrule: local
        priority: lambda wildcards: RUN.priority(name, wildcards)
        threads: threads
        resources:
            mem_mb=lambda wildcards, attempt: max(mem_mb, RUN.megabytes(name, wildcards)) * attempt,
            runtime=lambda wildcards, attempt: (minutes + RUN.minutes(name, wildcards)) * attempt,
        shell:
            "{params.worker} {output:q} {threads} 2>&1 | tee {log:q} >&2"


stage("publish", local=True, threads=4, receipt=temp)


for rule_file in RUN.rule_files:

    include: rule_file


for name in RUN.stages:
    if name not in DECLARED:
        stage(name, minutes=15)
