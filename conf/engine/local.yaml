name: local
threads: null # null uses every core
