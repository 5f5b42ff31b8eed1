#pragma once

#include "app/arguments.hpp"

#include <string>

namespace acgm::app {

/// Keeps Kokkos initialised, without its advice on thread binding.
class Runtime {
 public:
  /// Throws InputError for a flag that Kokkos does not know.
  explicit Runtime(const Arguments& arguments);
  ~Runtime();
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
};

bool needs_no_gpu();

/// Such as "OpenMP, 8 threads".
std::string describe_backend();

/// The output of `acgm info`.
void print_info();

}  // namespace acgm::app
