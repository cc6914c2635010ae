"""From a model to its derived equations, and the proofs behind them."""
