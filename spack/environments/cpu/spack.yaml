# A cluster of CPUs. Add target=... to the spec if the compute nodes differ from the login node.
spack:
  specs:
    - acgm +openmp +mpi +perf
  concretizer:
    unify: true
