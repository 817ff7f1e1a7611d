# The figures against tests/baseline/. Neither rule has an output, so each always runs.


rule regress:
    """Fails if a figure differs from its baseline."""
    input:
        FIGURE_FILES,
    log:
        "results/logs/regress.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        action="compare",
        names=FIGURES,
    shell:
        "python -m prwalk.jobs regress {params.action} results/figures tests/baseline results/regress {params.names} 2>&1 | tee {log:q}"


use rule regress as accept with:
    log:
        "results/logs/accept.log",
    params:
        action="accept",
        names=FIGURES,
