cores: all
# The jobs are short, so choosing among them by integer programming costs more than it gains.
scheduler: greedy
# After an interruption, redo the jobs that were cut off without being asked to.
rerun-incomplete: true
# One failed job should not keep the others' results from being made.
keep-going: true
# Leave out the long list of each job's inputs. `--quiet host` brings it back.
quiet: [rules, host]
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
  # A progress bar in a terminal; plain lines in a file or in CI.
  - terminal = sys.stderr.isatty() and not os.environ.get("CI") and os.environ.get("TERM") != "dumb"
?if terminal and importlib.util.find_spec("snakemake_logger_plugin_prwalk"):
  logger: prwalk
