"""What joins the three wings: the whole config, the jobs, the baseline and the report."""
