name: dask
address: null # a scheduler, as tcp://host:8786; null starts a cluster on this machine
workers: 2 # processes of that local cluster
threads: null # for each task; null shares out this machine's cores, or uses all of a remote worker's
connect_timeout: 30
