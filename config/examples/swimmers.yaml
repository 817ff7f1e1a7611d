# Walks in continuous time, and a fit. The data of this example are simulated.
studies:
  swimmers:
    length_unit: um
    time_unit: s
    duration: 30
    walkers: 10000
    walks:
      colloid: {speed: 1, rotational_diffusion: 1, diffusion: 1}
      coli: {dim: 3, speed: 20, tumble_rate: 1, turn: {law: von_mises, mean_cos: 0.33}, rotational_diffusion: 0.06, diffusion: 0.2}
      circler: {speed: 5, angular_speed: 2, rotational_diffusion: 0.05, diffusion: 0.02}
      cargo:
        noise: 0.03
        states:
          run: {speed: 0.8, rotational_diffusion: 0.01, switch: {pause: 0.5}}
          pause: {speed: 0, rotational_diffusion: 3, switch: {run: 2}}
    fits:
      janus:
        walk: colloid
        free: [speed, rotational_diffusion, diffusion]
        data: {file: config/examples/simulated_colloids.csv, x: 1, y: 2, error: 3, frames: 300}
    plots:
      predicted: {x: r, y: density, walks: janus, time: [1, 3, 10]}
