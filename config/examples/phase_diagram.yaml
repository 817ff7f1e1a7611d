# The paper's Fig. 3 and its phase diagram as studies, with a walk of one's own named on both.
studies:
  regimes:
    walks:
      superdiffusive: {p: 0.6, step: &unit {law: constant, length: 1}, turn: {law: wedge, mean_cos: 0.8}}
      normal: {p: 0, step: *unit, turn: {law: isotropic}}
      subdiffusive: {p: 0.1, step: *unit, turn: {law: wedge, mean_cos: -0.6}}
      oscillating: {p: 0, step: *unit, turn: {law: wedge, mean_cos: -0.9}}
      my vesicles: {p: 0.7, step: *unit, turn: {law: wedge, mean_cos: -0.3}}
    colours: {my vesicles: black}
    quantities: [r2/n]
    walkers: 20_000
    plots:
      spreading: {x: n, y: r2/n}

  phases:
    walks:
      equal steps: {step: *unit, turn: {law: wedge}}
    sweep:
      turn.mean_cos: {from: -0.99, to: 0.99, count: 100}
      p: {from: 0, to: 0.99, count: 100}
    quantities: [r2]
    steps: 100
    walkers: 20_000
    plots:
      diagram:
        x: turn.mean_cos
        y: p
        colour: exponent
        n: 1
        contours: [0, 1] # below 0 the walk oscillates, and at 1 it diffuses normally
        marks:
          my vesicles: {turn.mean_cos: -0.3, p: 0.7}
