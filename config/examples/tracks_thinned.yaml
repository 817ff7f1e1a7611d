# The tracks of tracks.yaml at half the frame rate. Give both files to see the two sets side by side.
tracks:
  every second frame:
    file: simulated_tracks.csv
    frame_interval: 30
    time_unit: s
    pixel_size: 0.5
    length_unit: um
    every: 2
    models: [paper, noisy]
