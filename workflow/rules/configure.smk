# Comes after all other rules, which have by then named the stamps that they need.

from prwalk.workflow import draft, json_text, stamp

if MAIN_PROCESS:
    TEXTS = {stamp_name(*each): json_text(stamp(*each)) for each in STAMPED}
    try:
        for each in NOTEBOOKS.values():
            each = each.removeprefix("results/work/")
            TEXTS[each] = shipped(each).read_text(encoding="utf-8")
        DRAFTS += draft(STAGE, RESULTS / "work", TEXTS)
    except OSError as error:
        sys.exit(f"Error: {explain(error)}")

# Snakemake would read a {word} or a <word> in the working directory's path as a placeholder, and
# would give a relative path a module's prefix.
DRAFT_FOLDER = nearby(STAGE) if STANDALONE else STAGE


rule configure:
    """Puts a changed spec, stamp or notebook in place, under Snakemake's lock."""
    input:
        lambda wildcards: str(DRAFT_FOLDER / wildcards.spec),
    output:
        "results/work/{spec}",
    log:
        "results/logs/configure/{spec}.log",
    wildcard_constraints:
        # A file that is up to date matches no rule, and so is left alone.
        spec="|".join(map(re.escape, DRAFTS)) or "(?!)",
    # Above all others, or the simulations would start before a faulty track file is found.
    priority: 100
    localrule: True
    conda:
        # Activating an environment takes far longer than the copy.
        None if WITH_CONDA else ENVIRONMENT
    shell:
        "cp {input:q} {output:q} 2>{log:q}"
