"""What every analysis needs to run a kernel: its options, its start, progress and failure."""
