"""What symgen costs, alone and beside its peers: `python -m benchmarks --help`."""
