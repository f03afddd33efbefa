"""patlib against its peers, side by side. Run ``python -m benchmarks``; see docs/performance.md."""
