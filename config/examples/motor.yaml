# A motor on a filament network. Lengths are in micrometres, and a step runs from one crossing to
# the next. The values are illustrative, and so is the table of crossing angles.
studies:
  motor:
    walks:
      on a mesh:
        step: {law: exponential, mean: 0.4, minimum: 0.05}
        turn: {law: discrete, file: config/examples/crossing_angles.csv}
    sweep:
      p: [0, 0.5, 0.8, 0.95] # the chance of staying on the filament at a crossing
    steps: 300
    walkers: 20_000
