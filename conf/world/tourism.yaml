# OpenFlights routes with World Bank population and tourism. Needs `pscope data fetch`.
name: tourism
last_year: 2019 # each country's last value up to this year
fill_trees: 300 # the random forest that fills missing volumes
fill_folds: 5
