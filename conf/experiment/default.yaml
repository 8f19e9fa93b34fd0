# @package _global_
# Changes nothing. An experiment is a file of overrides: see smoke.yaml.
