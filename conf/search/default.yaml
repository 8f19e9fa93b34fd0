trials: 6 # in total for each family, counting those of earlier runs of the same search
timeout: null # seconds after which this command starts no new trial of a family
workers: null # trials at once; above 1 they run on Dask workers
sampler: bayesian # TPE in Optuna, a Gaussian process in Keras Tuner. Or random, or sobol (evenly spread)
pruner: median # or percentile (keeps the best quarter), both for Optuna only; hyperband; or none
startup_trials: 3 # finished before the sampler and the pruner use past results
warmup_reports: 0 # points on a trial's curve before it can be pruned
rows: 30000 # the most training rows that a trial sees
