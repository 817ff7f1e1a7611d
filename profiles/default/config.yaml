cores: all
# The jobs are short, so choosing among them by integer programming costs more than it gains.
scheduler: greedy
# After an interruption, redo the jobs that were cut off without being asked to.
rerun-incomplete: true
# One failed job should not keep the others' results from being made.
keep-going: true
# Leave out the long list of each job's inputs. `--quiet host` brings it back.
quiet: [rules, host]
