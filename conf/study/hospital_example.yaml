# @package _global_
defaults: [hospital, _self_]

inputs:
  counts: [examples/simulated_hospital.csv]
  outcome: []
  statistics: []
  history: [examples/simulated_hospital.csv]
history: { population: 1000000, first_origin: 56, origins: 1 }
hospital:
  paths: 200
  plan: { distancing_ages: [0], isolation_days: [7] }
  fit: { starts: 4, steps: 1000 }
