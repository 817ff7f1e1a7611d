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
  # Snakemake would stop at a dotted key with a traceback, before it reads the workflow.
  - |
    for flag in {"--config", "-C"} & {*sys.argv}:
        for entry in sys.argv[sys.argv.index(flag) + 1 :]:
            keys, equals, value = entry.partition("=")
            if entry.startswith("-"):
                break
            if equals and "." in keys:
                first, *below = keys.split(".")
                nested = "".join("{" + key + ": " for key in below) + value + "}" * len(below)
                sys.exit(f"Error: --config takes no dotted key. Write: --config '{first}={nested}'")
# It draws a progress bar in a terminal, and leaves out the exception of a job that has said why it failed.
?if importlib.util.find_spec("snakemake_logger_plugin_prwalk"):
  logger: prwalk
