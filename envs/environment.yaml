# One conda environment with Snakemake and all of prwalk's pins. `snakemake --sdm conda` does not need it.
#   conda env create -f envs/environment.yaml && conda activate prwalk
# In a checkout, add prwalk itself with `pip install --no-deps .`.
name: prwalk
channels: [conda-forge]
dependencies:
  - python>=3.11,<3.15
  - pip
  - pip:
      - -r requirements.txt
