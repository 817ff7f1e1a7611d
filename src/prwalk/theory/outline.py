from prwalk.theory.arrays import WalkArrays as Outline  # noqa: F401
