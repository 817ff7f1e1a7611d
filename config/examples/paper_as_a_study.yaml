# Figs. 3 to 5 and 8 to 13 of the paper, drawn by studies. Put in a walk of your own to compare.
# The parameters are those of config/paper.yaml. Fewer walkers keep the example quick.
x-walks:
  - &unit {law: constant, length: 1}
  - &isotropic {law: isotropic}
  - &normal {p: 0, step: *unit, turn: *isotropic}
  - &forward {p: 0, step: *unit, turn: {law: wedge, mean_cos: 0.9}}
  - &backward {p: 0, step: *unit, turn: {law: wedge, mean_cos: -0.9}}

studies:
  paper_moments:
    walkers: 20000
    steps: [1, 2, 3, 4, 5, 6, 8, 11, 15, 21, 24, 30, 40, 56, 74, 100, 134, 180, 240, 320, 420, 560, 750, 1000]
    quantities: [r2, x4]
    walks:
      superdiffusive: {p: 0.6, step: *unit, turn: {law: wedge, mean_cos: 0.8}}
      superdiffusive_broad: {p: 0.5, step: {law: gamma, mean: 1, lambda: 5}, turn: {law: wedge, mean_cos: 0.5}}
      competing: {p: 0.7, step: *unit, turn: {law: wedge, mean_cos: -0.6}}
      subdiffusive_broad: {p: 0, step: {law: gamma, mean: 1, lambda: 2}, turn: {law: wedge, mean_cos: -0.6}}
      normal: *normal
      subdiffusive: {p: 0.1, step: *unit, turn: {law: wedge, mean_cos: -0.6}}
      oscillating: *backward
      exponential: {p: 0.9, step: {law: exponential, mean: 2, minimum: 1}, turn: *isotropic}
      uniform: {p: 0.9, step: {law: uniform, low: 0.268, high: 3.732}, turn: *isotropic}
      left_or_right: {p: 0, step: *unit, turn: {law: discrete, angles: [pi/2, -pi/2]}}
      forward_or_back: {p: 0, step: *unit, turn: {law: discrete, angles: [0, pi]}}
      forward: *forward
    plots:
      fig03: {x: n, y: r2/n, walks: [superdiffusive, superdiffusive_broad, competing, subdiffusive_broad, normal, subdiffusive, oscillating]}
      fig05: {x: n, y: r2, walks: [exponential, uniform], dashes: [solid, dashed], insets: {step_laws: lower right}}
      step_laws: {x: step, y: density, walks: [exponential, uniform], dashes: [solid, dashed], markers: [none, none], bins: 300, x_label: ℓ}
      fig08: {x: n, y: x4, walks: [superdiffusive, superdiffusive_broad, subdiffusive_broad, normal, subdiffusive, oscillating]}
      fig09: {x: n, y: kappa4, y_per: l4, walks: normal, x_limits: [0, 12], insets: {radial: lower left}}
      radial: {x: n, y: r4-3*r2^2, y_per: l4, walks: normal, x_limits: [0, 12]}
      fig10: {x: n, y: kurtosis, walks: [normal, left_or_right, forward_or_back, forward, oscillating], guides: {y: 0}}
      mixed: {x: n, y: x2y2, beside: x2*y2, y_per: l4, walks: &three [oscillating, normal, forward]}
      ratio: {x: n, y: x2y2, y_per: x2*y2, walks: *three, guides: {y: 1}}
      fourth: {x: n, y: r4, y_per: l4, walks: *three}
      fig11: {panels: [[mixed, ratio, fourth]]}

  paper_transport:
    walkers: 0
    steps: [1, 10]
    walks:
      walk: {step: {law: gamma, mean: 1}, turn: {law: wedge}}
    sweep:
      p: {from: 0, to: 0.99, count: 12}
      turn.mean_cos: {from: -0.99, to: 0.99, count: 3}
      step.lambda: [1, 2, 5]
    plots:
      crossover: {x: p, y: n_c, where: {p: [0, 0.99], turn.mean_cos: [0.9, 0.5, 0], step.lambda: [1, 5]}, dashed_by: step.lambda, y_scale: log, y_limits: [1, 1000], legend: upper left}
      against_p: {x: p, y: D, where: {p: [0, 0.99], turn.mean_cos: 0}, dashes: &three_dashes [solid, dashed, dotted]}
      against_R: {x: turn.mean_cos, y: D, where: {turn.mean_cos: [-0.99, 0.99], p: 0}, dashes: *three_dashes}
      fig04: {panels: [[crossover, against_p], [crossover, against_R]]}

  paper_densities:
    walkers: 20000
    steps: [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 23, 26, 30]
    walks: {subdiffusive: *backward, normal: *normal, superdiffusive: *forward}
    plots:
      spreading: {x: r, y: density, n: &steps [60, 190, 1400, 4400], insets: {collapse: upper right}}
      collapse: {x: r, y: density, n: *steps, x_per: sqrt(n)}
      early: {x: r, y: density, n: 10, insets: {early_scaled: [0.42, 0.55, 0.35, 0.4]}}
      late: {x: r, y: density, n: 4400, insets: {late_scaled: upper right}}
      early_scaled: {x: r, y: density, n: 10, x_per: sqrt(D*n), beside: gaussian}
      late_scaled: {x: r, y: density, n: 4400, x_per: sqrt(D*n), beside: gaussian}
      fig12: {panels: [[spreading, spreading], [early, late]]}
      facing: {x: heading, y: density, n: [1, 2, 5, 20]}
      sideways: {x: n, y: density, heading: [pi/2, -pi/2], dashed_by: heading, x_scale: linear, guides: {y: 0.15915, label: 1/2π}}
      fig13: {panels: [[facing], [sideways]], width: double}
