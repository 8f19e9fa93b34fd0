# Hydra overrides for `dvc repro`, for example: overrides: [experiment=smoke, seed=1]
overrides: []
