"""The benchmarks behind acgm-perf. docs/perf-suite.md is their manual."""
