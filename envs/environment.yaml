# For `conda env create -f envs/environment.yaml` in a checkout. The pins are in requirements.txt.
name: prwalk
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e ..
