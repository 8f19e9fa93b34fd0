# @package _global_
# Quantiles of reported deaths from one country's reports. See docs/realistic.md.
# The priors were written with hindsight of COVID-19, and adjusted on the tuning half of its countries.

task: outbreak

realistic:
  calibration: 10000 # scenarios that only calibrate the quantiles
  countries: 8 # the most rows that one scenario gives
  window_days: 14 # from the first reported death to the forecast, in half of the rows
  windows: [7, 56] # and in the other half

  priors: # each scenario draws from these, log-uniformly
    # The disease
    r0: [0.7, 6]
    latent_days: [1, 10]
    infectious_days: [2, 10]
    fatality: [0.0001, 0.7] # of infections
    death_days: [5, 25] # from onset
    offspring_k: [0.1, 10] # low means superspreading
    first_cases: [1, 30]
    # The response, at home and at the border
    response_chance: [0.92, 1] # that a country responds; less for a mild disease
    response_cases: [10, 500] # found in a country of ten million, that set off its response
    alarm_deaths: [30, 10000] # in the world, that set off everyone's
    alarm_days: [10, 60] # after which they act
    ramp_days: [3, 25]
    response_r: [0.45, 1.2] # the reproduction number that the response reaches
    relaxed_r: [0.9, 1.6] # and that it drifts towards
    relax_days: [10, 80]
    drift: [0.03, 0.09] # daily SD of a country's log reproduction number
    travel_share: [0.02, 0.6] # left at each end of a route after the response
    # The reports
    case_share: [0.03, 0.7] # of infections found, once testing has grown
    early_share: [0.03, 0.7] # of that, before the response or the first death
    death_share: [0.3, 1]
    report_days: [2, 10]
    weekday: [0.03, 0.4]
    dispersion: [0.03, 0.7]
  scatter: # between countries, as SDs of logs
    r0: 0.2
    fatality: 0.6
    response_cases: 1.2
    response_r: 0.3
    imports: 0.8
    reporting: 0.7
    weekly_deaths: 0.25 # from week to week: who is infected changes, and so does what is counted

dynamics: { days: 450 }
scenarios: { train: 24000, validation: 3000, test: 10000, shard_size: 1000 }
search: { trials: 3, rows: 30000, warmup_reports: 5 }
model:
  xgboost:
    params: { rounds: 100, patience: 15, learning_rate: 0.15, max_depth: 6, min_child_weight: 50, max_bin: 64 }
    space:
      max_depth: { low: 4, high: 8 }
      min_child_weight: { low: 10.0, high: 300.0 }
    final: { rounds: 160, patience: 20, learning_rate: 0.1 }
  selu:
    params: { layers: 4, units: 70, learning_rate: 0.002, batch_size: 512, epochs: 8 }
    space:
      layers: { low: 3, high: 6 }
      units: { low: 40, high: 100 }
      learning_rate: { low: 0.0005, high: 0.005 }
    final: { epochs: 20 }
tracking: { model_name: reported-deaths }
