# How the Snakemake workflow catalog presents this workflow.
usage:
  mandatory-flags:
    desc: >-
      In a clone of this repository, `--sdm conda` installs all that the jobs need. As a module, which
      is how snakedeploy sets it up, the jobs run in Snakemake's own environment: first install the
      library there, with `pip install git+URL` for this repository and the same tag.
    flags: ""
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
