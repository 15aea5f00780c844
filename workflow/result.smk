"""The files of the result. `publish` writes them all in one step, so these rules only wait for it."""

RESULT = RUN.outputs.folder


rule table:
    """One table of the result."""
    input:
        lambda wildcards: RUN.publication(f"tables/{wildcards.table}"),
    output:
        report(f"{RESULT}/tables/{{table}}", "caption.rst", "Tables", labels={"file": "{table}"}),
    params:
        caption=lambda wildcards: RUN.outputs.caption(f"tables/{wildcards.table}"),
    wildcard_constraints:
        table=RUN.outputs.constraint("table"),


rule figure:
    """One figure of the result."""
    input:
        lambda wildcards: RUN.publication(f"figures/{wildcards.figure}"),
    output:
        report(f"{RESULT}/figures/{{figure}}", "caption.rst", "Figures", labels={"file": "{figure}"}),
    params:
        caption=lambda wildcards: RUN.outputs.caption(f"figures/{wildcards.figure}"),
    wildcard_constraints:
        figure=RUN.outputs.constraint("figure"),


rule exhibit:
    """The data behind a figure."""
    input:
        lambda wildcards: RUN.publication(f"exhibits/{wildcards.exhibit}"),
    output:
        f"{RESULT}/exhibits/{{exhibit}}",
    wildcard_constraints:
        exhibit=RUN.outputs.constraint("exhibit"),


rule document:
    """The report, the manifest or another file of the result."""
    input:
        lambda wildcards: RUN.publication(wildcards.document),
    output:
        report(f"{RESULT}/{{document}}", "caption.rst", "Documents", labels={"file": "{document}"}),
    params:
        caption=lambda wildcards: RUN.outputs.caption(wildcards.document),
    wildcard_constraints:
        document=RUN.outputs.constraint("document"),
