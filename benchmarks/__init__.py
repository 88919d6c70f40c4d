"""Each figure beside its baseline, from one run. See docs/performance.md."""
