"""The workflow's jobs, one a module: `python -m prwalk.jobs NAME ARGUMENT...` calls its `main`.

Each is a thin layer from files to the library and back. They are not part of the public interface.
"""
