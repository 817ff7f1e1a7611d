# The same steps serve every figure and every study.


rule configure:
    """Puts a changed part of the config in place, under Snakemake's lock. Jobs read only these."""
    input:
        lambda wildcards: str(STAGE / wildcards.spec),
    output:
        "results/work/{spec}",
    wildcard_constraints:
        # A spec that is up to date matches no rule, and so is left alone.
        spec="|".join(map(re.escape, DRAFTS)) or "(?!)",
    localrule: True
    shell:
        "cp {input:q} {output:q}"


rule simulate:
    """One shard of a run. The run's name is a hash of its parameters, so equal runs are shared."""
    input:
        spec="results/work/runs/{run}/spec.json",
        code=code("simulate"),
    output:
        "results/work/runs/{run}/{first}-{last}.npz",
    log:
        "results/logs/simulate/{run}.{first}-{last}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=shard_minutes,
    shell:
        job("simulate {input.spec:q} {wildcards.first} {wildcards.last} {output:q}")


rule trace:
    """Whole trajectories, for drawing."""
    input:
        spec="results/work/{block}/{name}/spec.json",
        code=code("trace"),
    output:
        "results/work/{block}/{name}/paths.csv",
    log:
        "results/logs/trace/{block}/{name}.log",
    localrule: LOCAL_STUDIES
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        job("trace {input.spec:q} {output:q}")


rule compare:
    """Exact values, and the simulated ones beside them, each with its test."""
    input:
        spec="results/work/{block}/{name}/spec.json",
        shards=shards,
        code=code("compare"),
    output:
        exact="results/work/{block}/{name}/exact.csv",
        points="results/work/{block}/{name}/points.csv",
    log:
        "results/logs/compare/{block}/{name}.log",
    localrule: LOCAL_STUDIES
    threads: 1
    resources:
        mem_mb=2000,
        runtime=80,
    shell:
        job("compare {input.spec:q} {output:q} {input.shards:q}")
