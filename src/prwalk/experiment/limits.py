"""Limits on what a config may ask for. They lie above real use, and catch a slip of the pen."""

ORDER = 12
STEPS = 10**12
LISTED_STEPS = 2000
WALKERS = 10**10
WALKS = 20_000
GRID = 250_000
CURVES = 2000
PANELS = 12
POINTS = 5_000_000
STUDIES = 80
JOBS = 20_000
WALKER_STEPS = 10**13

DESCRIPTIONS = {
    "Order of a quantity (its error bar needs twice that)": ORDER,
    "Last step": STEPS,
    "Values in a list of steps": LISTED_STEPS,
    "Walkers for one walk": WALKERS,
    "Walks in one study, with the listed values of its sweep": WALKS,
    "Walks in one study, with every value of its ranges": GRID,
    "Curves in one plot": CURVES,
    "Panels in one plot": PANELS,
    "Walks × quantities × steps in one study": POINTS,
    "Studies (they share the false-alarm rate)": STUDIES,
    "Simulation jobs in all": JOBS,
    "Simulated walkers × steps in all": WALKER_STEPS,
}
