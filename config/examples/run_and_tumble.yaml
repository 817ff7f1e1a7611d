# Swimming bacteria in 3D: a step is one run, in micrometres. The values are illustrative.
studies:
  run and tumble:
    walks:
      tumbler: {dim: 3, step: {law: exponential, mean: 20}, turn: {law: von_mises, kappa: 1.1}}
      reverser: {dim: 3, step: {law: exponential, mean: 20}, turn: {law: uniform, low: 150 deg, high: 180 deg}}
    quantities: [r2, r, kurtosis]
    steps: 200
    walkers: 20_000
