# The thesis's rules exactly, faults included: they create people and can make I negative.
defaults:
  - conserving
  - _self_

name: thesis
