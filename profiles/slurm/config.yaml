# snakemake reproduce --workflow-profile profiles/slurm
# (Not --profile, which profiles/default would override key by key.) See docs/scaling.md.
executor: slurm
jobs: 200
latency-wait: 60
scheduler: greedy
rerun-incomplete: true
keep-going: true
# default-resources:
#   slurm_account: your-account
#   slurm_partition: your-partition
