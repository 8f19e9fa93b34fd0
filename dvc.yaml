# The main pipeline. `configure` composes conf/ into resolved.yaml, and each later stage lists only
# the sections of that file that it reads. Outputs marked `persist` are replaced atomically by their
# stage, so a failure leaves the previous ones whole.
stages:
  configure:
    cmd: pscope stage configure
    deps:
      - conf
      - src/pandemic_scope/config
    params:
      - overrides
    outs:
      - resolved.yaml: { cache: false, persist: true }

  world:
    cmd: pscope stage world
    deps:
      - data/raw
      - src/pandemic_scope/pipeline/checks.py
      - src/pandemic_scope/pipeline/world.py
      - src/pandemic_scope/quality
      - src/pandemic_scope/sources
      - src/pandemic_scope/world
    params:
      - resolved.yaml: [release, world, scenarios.n_closed]
    outs:
      - data/world: { persist: true }

  simulate:
    cmd: pscope stage simulate
    deps:
      - data/world
      - src/pandemic_scope/pipeline/shards.py
      - src/pandemic_scope/pipeline/simulate.py
      - src/pandemic_scope/simulation
      - src/pandemic_scope/world/model.py
    params:
      - resolved.yaml: [release, seed, dynamics, closures, scenarios, realistic]
    outs:
      - data/simulations: { persist: true }

  features:
    cmd: pscope stage features
    deps:
      - data/simulations
      - data/world
      - src/pandemic_scope/features
      - src/pandemic_scope/pipeline/checks.py
      - src/pandemic_scope/pipeline/datasets.py
      - src/pandemic_scope/pipeline/features.py
      - src/pandemic_scope/pipeline/realistic/features.py
      - src/pandemic_scope/quality
      - src/pandemic_scope/simulation
      - src/pandemic_scope/world/graph.py
    params:
      - resolved.yaml: [release, dynamics, closures, scenarios, features, realistic]
    outs:
      - data/features: { persist: true }

  refine:
    cmd: pscope stage refine
    deps:
      - data/features
      - data/simulations
      - data/world
      - src/pandemic_scope/features
      - src/pandemic_scope/models/families/xgboost.py
      - src/pandemic_scope/models/fitting.py
      - src/pandemic_scope/models/scaling.py
      - src/pandemic_scope/pipeline/refine.py
      - src/pandemic_scope/simulation
    params:
      - resolved.yaml: [release, seed, dynamics, closures, scenarios, features, refine]
    outs:
      - data/extra: { persist: true }
      - reports/refinement.json: { persist: true }

  train:
    cmd: pscope stage train
    deps:
      - data/extra
      - data/features
      - data/world
      - src/pandemic_scope/models
      - src/pandemic_scope/pipeline/train.py
      - src/pandemic_scope/scoring
      - src/pandemic_scope/search
    params:
      - resolved.yaml: [release, seed, model, search, tracking, realistic]
    outs:
      - models: { persist: true }

  compare:
    cmd: pscope stage compare
    deps:
      - data/features
      - models
      - src/pandemic_scope/models
      - src/pandemic_scope/pipeline/compare.py
      - src/pandemic_scope/pipeline/realistic/compare.py
      - src/pandemic_scope/scoring
    params:
      - resolved.yaml: [release, seed, compare, realistic]
    outs:
      - reports/comparison.json: { persist: true }

  evaluate:
    cmd: pscope stage evaluate
    deps:
      - data/extra
      - data/features
      - data/simulations
      - models
      - src/pandemic_scope/pipeline/evaluate.py
      - src/pandemic_scope/pipeline/plots.py
      - src/pandemic_scope/pipeline/realistic/evaluate.py
      - src/pandemic_scope/scoring
    params:
      - resolved.yaml: [release, realistic]
    outs:
      - reports/plots: { persist: true }
      - reports/predictions.parquet: { persist: true }
    metrics:
      - reports/metrics.json: { persist: true }

  report:
    cmd: pscope stage report
    deps:
      - data/features
      - data/world
      - models
      - reports/comparison.json
      - reports/metrics.json
      - reports/predictions.parquet
      - reports/refinement.json
      - src/pandemic_scope/pipeline/report.py
      - src/pandemic_scope/pipeline/realistic/report.py
      - src/pandemic_scope/reports
      - src/pandemic_scope/scoring
    params:
      - resolved.yaml: [release, seed, search, compare, realistic]
    outs:
      - reports/report.html: { persist: true }

  register:
    cmd: pscope stage register
    deps:
      - data/features
      - models
      - reports/metrics.json
      - reports/report.html
      - src/pandemic_scope/pipeline/register.py
      - src/pandemic_scope/tracking
    params:
      - resolved.yaml: [release, tracking]

plots:
  - reports/plots/predicted.csv:
      title: Predicted against true deaths, on simulated test pandemics
      template: conf/plot_by_family.json
      x: true_deaths
      y: predicted_deaths
  - reports/plots/training.csv:
      title: Validation error during each final fit
      template: conf/plot_by_family.json
      x: progress
      y: val_rmse
