"""The workflow's jobs, one a module: `python -m prwalk.jobs NAME ARGUMENT...` calls its `main`.

Each is a thin layer from files to the library and back. Users do not call them, but the copies of
the workflow that `prwalk init` made do. So their names and arguments must stay, as must the names
that workflow/rules/common.smk imports.
"""
