name: Regress

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  regress:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    defaults:
      run:
        working-directory: "./" # The project's folder. The two paths below begin with it too.
    steps:
      - uses: actions/checkout@v6
        with:
          lfs: true # Else a file that is kept in Git LFS arrives as a pointer.
      - uses: actions/setup-python@v6
        with:
          python-version: "PYTHON_VERSION"
          cache: pip
          cache-dependency-path: "./envs/requirements.txt"
      - name: Install the pinned libraries and prwalk
        run: python -m pip install --requirement envs/requirements.txt
      - name: Compare the results with the baseline
        run: snakemake regress --config strict=true
      - name: Show the comparison on this run's page
        if: ${{ !cancelled() }}
        run: if [ -f results/regress/summary.md ]; then cat results/regress/summary.md >> "$GITHUB_STEP_SUMMARY"; fi
      - name: Keep the report of the comparison
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v7
        with:
          name: regress
          if-no-files-found: warn
          path: "./results/regress/"
