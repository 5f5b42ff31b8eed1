"""The sections of `acgm-perf run`."""
