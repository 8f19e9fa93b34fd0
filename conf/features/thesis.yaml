# The 19 features of the thesis.
name: thesis
