# A cargo carried by kinesin, in nanometres and seconds, beside a mean square displacement (MSD) from
# a table. The table is simulated, not measured: tests/example_data.py makes it from 60 tracks.
studies:
  kinesin:
    length_unit: nm
    step_time: 0.01
    time_unit: s
    style: journal.mplstyle
    walks:
      kinesin: {step: {law: constant, length: 8}, turn: {law: von_mises, kappa: 1}}
    sweep:
      p: [0.5, 0.9, 0.99] # the chance of staying on the microtubule at a step
    quantities: [msd, exponent]
    walkers: 20_000
    plots:
      msd:
        x: time
        y: msd
        data:
          simulated beads: {file: simulated_msd.csv, x: lag, y: MSD, error: SEM}
      diffusion: {x: p, y: D, y_scale: log}
