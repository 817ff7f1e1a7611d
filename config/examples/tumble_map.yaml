# How ballistic a run-and-tumble swimmer looks after one second, by how often it tumbles and how far
# a tumble turns it. The values are illustrative.
studies:
  tumble map:
    length_unit: um
    step_time: 0.1
    time_unit: s
    walks:
      swimmer:
        dim: 3
        states:
          run: {step: {law: constant, length: 2}, turn: {law: von_mises, kappa: 80}}
          tumble: {step: {law: constant, length: 0}, turn: {law: wedge}, switch: {run: 1}}
    sweep:
      states.run.switch.tumble: {from: 0.01, to: 1, count: 40, scale: log}
      states.tumble.turn.mean_cos: {from: -0.9, to: 0.9, count: 37}
    labels:
      states.run.switch.tumble: chance of a tumble per step
    quantities: [msd]
    steps: 300
    walkers: 10_000
    plots:
      exponent:
        x: states.run.switch.tumble
        y: states.tumble.turn.mean_cos
        colour: exponent
        n: 10
        colour_limits: [1, 2]
        marks:
          wild type: {states.run.switch.tumble: 0.1, states.tumble.turn.mean_cos: 0.33}
