"""Speed measurements. From the checkout: `python -m benchmarks`, or `python -m benchmarks.NAME`."""
