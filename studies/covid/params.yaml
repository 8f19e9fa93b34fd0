# Hydra overrides for this study, for example: overrides: [study=covid_example]
overrides: []
