# snakemake reproduce --workflow-profile profiles/slurm
# (Not --profile, which profiles/default would override key by key.) See docs/scaling.md.
executor: slurm
jobs: 200
latency-wait: 60
scheduler: greedy
rerun-incomplete: true
keep-going: true
quiet: [rules, host]
# default-resources:
#   slurm_account: your-account
#   slurm_partition: your-partition
# Not software-env: each job's stamp holds the versions that matter to it.
rerun-triggers: [mtime, params, input, code]
__use_yte__: true
__definitions__:
  - import importlib.util, os, sys, tempfile
  # Snakemake needs a cache before it reads the workflow, so only a profile can stand in for a read-only home.
  - |
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    try:
        os.makedirs(cache, exist_ok=True)
        tempfile.TemporaryFile(dir=cache).close()
    except OSError:
        cache = os.path.abspath(".snakemake/cache")
        os.environ.update(XDG_CACHE_HOME=cache, MPLCONFIGDIR=cache)
  # Snakemake would stop at these with a traceback, before it reads the workflow.
  - |
    flag = fault = ""
    for word in sys.argv:
        keys, equals, value = word.partition("=")
        if word.startswith("-"):
            flag = word
        elif flag in ("--config", "-C") and equals and "." in keys:
            first, *below = keys.split(".")
            nested = "".join("{" + key + ": " for key in below) + value + "}" * len(below)
            fault = f"--config takes no dotted key. Write: --config '{first}={nested}'"
        elif flag in ("--configfile", "--configfiles") and not os.path.exists(word):
            fault = f"--configfile {word}: there is no such file. Check its name; a target must come before --configfile."
        elif flag in ("--configfile", "--configfiles") and importlib.util.find_spec("prwalk"):
            from prwalk.workflow import unreadable
            fault = unreadable(word) or fault
    if fault and "regress" in sys.argv and os.path.exists("results/regress/summary.md"):
        with open("results/regress/summary.md", "w") as summary:
            summary.write("### The run stopped before it compared the results with the baseline.\n")
    if fault:
        sys.exit(f"Error: {fault}")
# It draws a progress bar in a terminal, and leaves out the exception of a job that has said why it failed.
?if importlib.util.find_spec("snakemake_logger_plugin_prwalk"):
  logger: prwalk
