# The same four steps serve every figure and every study.


rule simulate:
    """One shard of a run. The run's name is a hash of its parameters, so equal runs are shared."""
    input:
        spec="results/work/runs/{run}/spec.json",
        code=code("jobs.simulate"),
    output:
        "results/work/runs/{run}/{first}-{last}.npz",
    log:
        "results/logs/simulate/{run}.{first}-{last}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=shard_minutes,
    shell:
        "python -m prwalk.jobs simulate {input.spec:q} {wildcards.first} {wildcards.last} {output:q} 2>&1 | tee {log:q}"


rule trace:
    """Whole trajectories, for drawing."""
    input:
        spec="results/work/{block}/{name}/spec.json",
        code=code("jobs.trace"),
    output:
        "results/work/{block}/{name}/paths.csv",
    log:
        "results/logs/trace/{block}/{name}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "python -m prwalk.jobs trace {input.spec:q} {output:q} 2>&1 | tee {log:q}"


rule predict:
    """Exact values."""
    input:
        spec="results/work/{block}/{name}/spec.json",
        code=code("jobs.predict"),
    output:
        "results/work/{block}/{name}/exact.csv",
    log:
        "results/logs/predict/{block}/{name}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=60,
    shell:
        "python -m prwalk.jobs predict {input.spec:q} {output:q} 2>&1 | tee {log:q}"


rule compare:
    """Simulated values beside the exact ones, each with its test."""
    input:
        spec="results/work/{block}/{name}/spec.json",
        exact=rules.predict.output,
        shards=shards,
        code=code("jobs.compare"),
    output:
        "results/work/{block}/{name}/points.csv",
    log:
        "results/logs/compare/{block}/{name}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=20,
    shell:
        "python -m prwalk.jobs compare {input.spec:q} {input.exact:q} {output:q} {input.shards:q} 2>&1 | tee {log:q}"
