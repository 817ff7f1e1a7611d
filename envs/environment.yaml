# prwalk's dependencies, for conda users; the pins are in requirements.txt.
#   conda env create -f envs/environment.yaml && conda activate prwalk && pip install --no-deps .
name: prwalk
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
