"""Questions put to a dataset: curves, verdicts, risk, surfaces and the assumptions behind them."""
