# A swimmer that veers to the left, released along +x. The values are illustrative.
studies:
  chiral:
    walks:
      swimmer: {start: 0, step: {law: constant, length: 1}, turn: {law: wrapped_normal, sigma: 15 deg}}
    sweep:
      turn.centre: [0, 5 deg, 10 deg, 20 deg]
    quantities: [x, y, r2, skewness]
    steps: [1, 2, 3, 4, 6, 8, 10, 12, 14, 17, 20, 23, 26, 30, 34, 38, 42, 47, 52, 58, 65, 72, 80, 90, 100, 140, 200, 300]
    walkers: 20_000
