# A task's pipeline. `configure` composes conf/ into resolved.yaml, and gives each later stage a
# fingerprint of the code, the settings and the library versions that it uses.
stages:
  configure:
    cmd: pscope stage configure
    deps:
      - conf
      - src/pandemic_scope
    params:
      - params.yaml:
    outs:
      - resolved.yaml: { cache: false, persist: true }

  world:
    cmd: pscope stage world
    deps:
      - data/raw
    params:
      - resolved.yaml: [fingerprints.world]
    outs:
      - data/world

  simulate:
    cmd: pscope stage simulate
    deps:
      - data/world
    params:
      - resolved.yaml: [fingerprints.simulate]
    outs:
      - data/simulations

  features:
    cmd: pscope stage features
    deps:
      - data/simulations
      - data/world
    params:
      - resolved.yaml: [fingerprints.features]
    outs:
      - data/features

  refine:
    cmd: pscope stage refine
    deps:
      - data/features
      - data/simulations
      - data/world
    params:
      - resolved.yaml: [fingerprints.refine]
    outs:
      - data/extra
      - reports/refinement.json

  train:
    cmd: pscope stage train
    deps:
      - data/extra
      - data/features
      - data/world
    params:
      - resolved.yaml: [fingerprints.train]
    outs:
      - models

  compare:
    cmd: pscope stage compare
    deps:
      - data/features
      - models
    params:
      - resolved.yaml: [fingerprints.compare]
    outs:
      - reports/comparison.json

  evaluate:
    cmd: pscope stage evaluate
    deps:
      - data/extra
      - data/features
      - data/simulations
      - models
    params:
      - resolved.yaml: [fingerprints.evaluate]
    outs:
      - reports/plots
      - reports/predictions.parquet
      - reports/metrics.json
    metrics:
      - reports/scores.json

  report:
    cmd: pscope stage report
    deps:
      - data/extra
      - data/features
      - data/world
      - models
      - reports/comparison.json
      - reports/metrics.json
      - reports/predictions.parquet
      - reports/refinement.json
    params:
      - resolved.yaml: [fingerprints.report, changed]
    outs:
      - reports/report.html

  register:
    cmd: pscope stage register
    deps:
      - data/features
      - models
      - reports/metrics.json
      - reports/report.html
    params:
      - resolved.yaml: [fingerprints.register]

plots:
  - reports/plots/predicted.csv:
      title: Predicted against true values, on the simulated test set
      template: conf/plot_by_family.json
      x: true_deaths
      y: predicted_deaths
  - reports/plots/training.csv:
      title: Validation error during each final fit
      template: conf/plot_by_family.json
      x: progress
      y: val_rmse
