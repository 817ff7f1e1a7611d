name: CI

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  reproduce:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: envs/requirements.txt
      - run: bash .ci/run
      - name: Keep the report, and the images of any changed figure
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: report
          if-no-files-found: warn
          path: |
            results/report.html
            results/regress/
            results/tables/
            results/logs/
