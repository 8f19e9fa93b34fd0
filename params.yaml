# Hydra overrides for every command, for example: overrides: [experiment=smoke, search.trials=10]
# The other keys are for `dvc exp run -S seed=1`. Add any more as -S +search.trials=10.
overrides: []
seed: null
experiment: null
