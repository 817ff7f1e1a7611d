"""The workflow's jobs, each named for its rule: a thin `main` from files to the library and back.

Users do not call them, but the copies of the workflow that `prwalk init` made do. So their
arguments must stay, and a name that changes goes into `prwalk.old_names`.
"""
