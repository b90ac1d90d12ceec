in_report = report  # Snakemake would take a line that begins with `report` for a directive


def script_rule(name, *, input=Files(), output, params, resources=SMALL, threads=1, group=None, local=False):
    """A rule that runs one script. `params` come from `stage`, and a `local` rule is not sent to a cluster."""

    rule:
        name:
            name
        input:
            *input.unnamed,
            **input.named,
        output:
            *output.unnamed,
            **output.named,
        log:
            log_of(output),
        group:
            group
        localrule: local
        threads: threads
        resources:
            **resources,
        params:
            **params,
        shell:
            RUN
