# Another workflow that loads this one as a module may give every path a prefix.

from pathlib import Path


rule folders:
    """No target: it only shows the Python code where Snakemake puts these."""
    input:
        results="results",
        baseline="tests/baseline",


RESULTS, BASELINE = (Path(str(path)) for path in rules.folders.input)
