# yaml-language-server: $schema=schema.json
# The figures of Sadjadi, Shaebani, Rieger and Santen, Phys. Rev. E 91, 062715 (2015).
#
# The text leaves many parameters to the legends, which its arXiv source does not hold. Each figure
# lists under `assumed` the keys that we chose, so as to show what the text describes. Where the
# paper gives only R we take the wedge law, and where it gives only lambda, the gamma law.
# A walk that is in several figures has the same entry under `colours` in each.
# To change a value, override it in config/config.yaml.

figures:
  fig01:
    title: "Fig. 1: two successive steps"
    caption: >-
      The walker arrives with heading γ. It keeps that heading with probability p, or else turns by
      ϕ to the heading θ = γ + ϕ. Then it moves a length ℓ.
    assumed: ["*"]
    gamma: 20 deg
    phi: 45 deg

  fig02:
    title: "Fig. 2: symmetric turns in 2D and 3D"
    caption: >-
      In the plane, a symmetric law turns by +ϕ as often as by −ϕ. In space, the new heading lies
      on a cone of half-angle ϕ, at a uniform azimuth φ.
    assumed: ["*"]
    gamma: 0
    phi: 35 deg

  fig03:
    title: "Fig. 3: mean square displacement"
    caption: >-
      ⟨r²⟩/n is flat for normal diffusion. It rises when p and R both favour going on, falls when
      turning back prevails, and oscillates as R nears −1. Every curve levels off in the end.
      Lines are exact, at odd and even n alike, and symbols are simulated.
    assumed: [steps, walks.normal.turn.law, "walks.[!n]*"]
    # The symbols: odd and even steps alike, so that both sides of an oscillation are tested.
    # Figures with equal steps share the simulation of a walk.
    steps: &both_sides [1, 2, 3, 4, 5, 6, 8, 11, 15, 21, 24, 30, 40, 56, 74, 100, 134, 180, 240, 320, 420, 560, 750, 1000]
    colours: &regimes {superdiffusive: wine, superdiffusive_broad: pink, competing: orange,
                       subdiffusive_broad: sky, normal: red, subdiffusive: black, oscillating: blue}
    walks:
      superdiffusive: &super {p: 0.6, step: &unit {law: constant, length: 1}, turn: {law: wedge, mean_cos: 0.8}}
      superdiffusive_broad: &super_broad {p: 0.5, step: {law: gamma, mean: 1, lambda: 5}, turn: {law: wedge, mean_cos: 0.5}}
      competing: &competing {p: 0.7, step: *unit, turn: {law: wedge, mean_cos: -0.6}}
      subdiffusive_broad: &sub_broad {p: 0, step: {law: gamma, mean: 1, lambda: 2}, turn: {law: wedge, mean_cos: -0.6}}
      normal: &ordinary {p: 0, step: *unit, turn: &isotropic {law: isotropic}}
      subdiffusive: &sub {p: 0.1, step: *unit, turn: {law: wedge, mean_cos: -0.6}}
      oscillating: &oscillating {p: 0, step: *unit, turn: {law: wedge, mean_cos: -0.9}}

  fig04:
    title: "Fig. 4: crossover and diffusion coefficient"
    caption: >-
      (a) The crossover step n_c, where it is at least one step. The paper gives no formula; we take
      the n at which the linear term of Eq. 21 equals the magnitude of its A₁ⁿ term.
      (b) D of Eq. 19 against p and against R.
    assumed: ["*_range", points, "crossover_*", "fixed_*"]
    p_range: [0, 0.99]
    mean_cos_range: [-0.99, 0.99]
    points: 100
    crossover_mean_cos: [0.9, 0.5, 0]
    crossover_lambdas: [1, 5]
    diffusion_lambdas: [1, 2, 5]
    fixed_p: 0
    fixed_mean_cos: 0

  fig05:
    title: "Fig. 5: only two moments of the step length matter"
    caption: >-
      An exponential and a uniform law, both with ⟨ℓ⟩ = 2 and ⟨ℓ²⟩ = 5, give the same ⟨r²⟩.
      Inset: the two densities.
    assumed: [steps, walks.*.p]
    steps: *both_sides
    colours: {exponential: red, uniform: black}
    walks:
      exponential: {p: 0.9, step: &exponential {law: exponential, mean: 2, minimum: 1}, turn: *isotropic}
      uniform: {p: 0.9, step: {law: uniform, low: 0.268, high: 3.732}, turn: *isotropic}

  fig06:
    title: "Fig. 6: only the mean cosine of the turns matters"
    caption: >-
      (a) Three turn laws with R = 0 give the same ⟨r²⟩, for unit steps with p = 0 and for
      exponential steps with p = 0.9. The insets show the possible turns. The paper prints +π/2 twice
      in R₂, where ±π/2 is meant. (b) Laws with R near 0.4 and −0.4. The walker arrives along the
      dotted line, and an arrow's length is its probability.
    assumed: [steps, "diagrams.*"]
    steps: *both_sides
    colours: {R1: red, R2: black, R3: pink}
    walks:
      R1: *ordinary
      R2: &left_or_right {p: 0, step: *unit, turn: &sideways {law: discrete, angles: [pi/2, -pi/2]}}
      R3: &forward_or_back {p: 0, step: *unit, turn: &lengthways {law: discrete, angles: [0, pi]}}
      R1_persistent: {p: 0.9, step: *exponential, turn: *isotropic}
      R2_persistent: {p: 0.9, step: *exponential, turn: *sideways}
      R3_persistent: {p: 0.9, step: *exponential, turn: *lengthways}
    diagrams:
      forward_line: {angles: [0, pi], weights: [7, 3]}
      forward_fork: {angles: [66 deg, -66 deg]}
      forward_cross: {angles: [0, pi/2, -pi/2], weights: [4, 3, 3]}
      backward_line: {angles: [0, pi], weights: [3, 7]}
      backward_fork: {angles: [114 deg, -114 deg]}
      backward_cross: {angles: [pi, pi/2, -pi/2], weights: [4, 3, 3]}

  fig07:
    title: "Fig. 7: trajectories"
    caption: >-
      One walk of each law from the dot, all with equally many steps and to one scale. Above each are
      the turns that its law allows, and its exact D. The asymmetric law curls anticlockwise by the
      paper's own ϕ = θ − γ, though its text says clockwise.
    assumed: [steps, trajectory_steps]
    steps: [200, 1000]
    trajectory_steps: 400
    colours: {R1: red, R2: wine, R3: sky}
    walks:
      R1: *ordinary
      R2: {p: 0, step: *unit, turn: {law: uniform, low: -pi/6, high: pi/6}}
      R3: {p: 0, step: *unit, turn: {law: uniform, low: -pi/6, high: pi/3}}

  fig08:
    title: "Fig. 8: fourth moment"
    caption: >-
      ⟨x⁴⟩ shows the same regimes as ⟨r²⟩, and grows as n² in the end. Eq. 33 covers only λ = 1;
      the lines come from the recursion, Eqs. 29 and 30.
    assumed: ["*"]
    steps: *both_sides
    colours: *regimes
    walks:
      superdiffusive: *super
      superdiffusive_broad: *super_broad
      subdiffusive_broad: *sub_broad
      normal: *ordinary
      subdiffusive: *sub
      oscillating: *oscillating

  fig09:
    title: "Fig. 9: fourth cumulant of the ordinary walk"
    caption: >-
      κ₄ of x is −3n/8. Its standard error (the bars) grows as n², so this figure takes more walkers
      than the others. Inset: what the paper calls the fourth cumulant of r,
      ⟨r⁴⟩ − 3⟨r²⟩² = −(n² + n). That is no cumulant, since ⟨r⟩ is not 0.
    assumed: [steps, walkers_factor, walks.*.turn.law]
    steps: [1, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30]
    # With a million walkers, κ₄ at n = 30 is ten standard errors from 0.
    walkers_factor: 10
    colours: {ordinary: red}
    walks:
      ordinary: *ordinary

  fig10:
    title: "Fig. 10: kurtosis"
    caption: >-
      β₂ tells apart the three laws of Fig. 6, which share their ⟨r²⟩. It is −3/(2n) for the ordinary
      walk. It tends to 0 for every law except forward-or-back, whose walkers never leave their
      first line: there it tends to 3/2, against the paper's general statement. For the backward
      walk it swings between odd and even n.
    assumed: ["*"]
    steps: *both_sides
    colours: {R1_isotropic: red, R2_left_or_right: black, R3_forward_or_back: pink, forward: green, backward: blue}
    walks:
      R1_isotropic: *ordinary
      R2_left_or_right: *left_or_right
      R3_forward_or_back: *forward_or_back
      forward: &forward {p: 0, step: *unit, turn: {law: wedge, mean_cos: 0.9}}
      backward: &backward {p: 0, step: *unit, turn: {law: wedge, mean_cos: -0.9}}

  fig11:
    title: "Fig. 11: mixed and radial fourth moments"
    caption: >-
      (a) ⟨x²y²⟩ beside ⟨x²⟩⟨y²⟩, and their ratio, which starts at ½ and tends to 1. (b) ⟨r⁴⟩.
      The lines are exact values, which Eq. 37 gives only once its misprints are mended.
    assumed: [steps, walks.*.p, walks.*.step.*, walks.*.turn.law]
    steps: *both_sides
    colours: &three_colours {subdiffusive: blue, normal: red, superdiffusive: green}
    walks: &three
      subdiffusive: *backward
      normal: *ordinary
      superdiffusive: *forward

  fig12:
    title: "Fig. 12: distribution of the distance"
    caption: >-
      (a) P(r) as it spreads. In the insets the normal walk collapses under √n at all four times,
      and the others do not at first. (b) At n = 10, both anomalous walks are narrower than the
      normal one. Scaled by √(Dn), the three meet Eq. 39 (black) only late. The paper simulates
      these curves; the lines here are exact, averaged like the symbols over the width of a bin.
    assumed: [early_step, walks.*.step.*, walks.*.turn.law]
    distance_steps: [60, 190, 1400, 4400]
    early_step: 10
    colours: *three_colours
    walks: *three

  fig13:
    title: "Fig. 13: distribution of the heading"
    caption: >-
      (a) fₙ(α) for a walker that arrives along +x. The backward walk swaps sides at every step.
      (b) The density of being at right angles to the start, which tends to 1/2π (dotted). The two
      wedges share this curve. Lines are Eq. 41, averaged like the symbols over 10°.
    assumed: ["*steps", walks.*.step.*, walks.*.turn.law]
    steps: [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 23, 26, 30]
    shown_steps: [1, 2, 5, 20]
    colours: *three_colours
    walks:
      subdiffusive: {<<: *backward, start: 0}
      normal: {<<: *ordinary, start: 0}
      superdiffusive: {<<: *forward, start: 0}

  # What the paper states without showing.

  extra_3d:
    title: "Three dimensions"
    caption: >-
      (a, b) Simulations in 3D against Eqs. 22 and 24. (c) The exact P(r) meets the limiting form
      once that is normalised. As printed, it integrates to 2√2.
    assumed: ["*"]
    steps: 500
    colours: *three_colours
    walks:
      superdiffusive: {dim: 3, p: 0.5, step: *exponential, turn: {law: wedge, mean_cos: 0.6}}
      normal: {<<: *ordinary, dim: 3}
      subdiffusive: {dim: 3, p: 0, step: *unit, turn: {law: wedge, mean_cos: -0.7}}

  extra_aimed:
    title: "An aimed start"
    caption: >-
      Walkers that arrive along +x drift until they forget it (Eq. 13), and their x is skewed.
      ⟨x²⟩ follows Eq. 14 once its misprint is mended.
    assumed: ["*"]
    steps: [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 23, 26, 30, 35, 40, 47, 56, 68, 82, 100]
    colours: {forward: green, persistent: black, spiral: sky}
    walks:
      forward: {<<: *forward, start: 0}
      persistent: {start: 0, p: 0.7, step: *exponential, turn: *isotropic}
      spiral: {start: 0, p: 0, step: *unit, turn: {law: uniform, low: -pi/6, high: pi/3}}

  extra_mean_distance:
    title: "The mean distance and its approximations"
    caption: >-
      (a) The exact ⟨r⟩, from Eq. 5, with simulated symbols. Dashed and dotted are the two
      approximations that the paper quotes. (b) Each approximation over the exact value. For these
      walks McCulloch and Cain's stays within 5% and tends to 1.3% low; Bovet and Benhamou's starts
      11% low and becomes exact.
    assumed: ["*"]
    steps: *both_sides
    colours: *three_colours
    walks: *three

  extra_phases:
    title: "The short-time phase diagram"
    caption: >-
      The slope of log ⟨r²⟩ against log n over the first two steps. It is 1 on the line
      p = R/(R − 1), where persistence and turning back cancel. Where it is negative the second step
      lowers ⟨r²⟩, which we call oscillating; broad steps shrink that corner.
    assumed: ["*"]
    lambdas: [1, 1.5]
    points: 41

  # The two walks with states are those of src/prwalk/paper/outlook.py, which the claims judge too.
  extra_outlook:
    title: "The outlook: an anomalous exponent that lasts"
    caption: >-
      (a) ⟨r²⟩ of two walks with states, of our making, and of the paper's walk, which has one state.
      In the superdiffusive walk, straight runs of six mean durations end in tumbles. In the
      subdiffusive one, six kinds of walker hop to and fro, each at its own rate. (b) The slope of
      log ⟨r²⟩ from n to 2n, drawn midway. Shaded is its range over three decades, in which the walks
      with states keep within 0.1 of a constant. Later the first turns diffusive and the second stays
      confined. The paper's walk, with broad steps that draw its crossover out, is back at 1 much
      sooner. Lines are exact; the symbols scatter because this figure has fewer walkers.
    assumed: ["*"]
    steps: [1, 2, 5, 10, 20, 40, 80, 160, 320, 640, 1280, 2560, 5120, 10240]
    walkers_factor: 0.1
    last_exact_step: 1_000_000
    span: [10, 10_000]
    colours: {superdiffusive: wine, subdiffusive: sky, one_state: black}
    walks:
      one_state: {p: 0.9, step: {law: gamma, mean: 1, lambda: 12}, turn: *isotropic}

explore:
  walk: {p: 0.3, step: *exponential, turn: {law: uniform, low: -pi/6, high: pi/3}}
  steps: 200
  walkers: 20_000
