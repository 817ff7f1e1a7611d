# Tracks held against the theory. These are simulated, not measured: docs/tracks-method.md says how.
tracks:
  simulated:
    file: simulated_tracks.csv
    frame_interval: 30
    time_unit: s
    pixel_size: 0.5 # leave it out for a file that is already in micrometres
    length_unit: um
