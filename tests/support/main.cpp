#define CATCH_CONFIG_RUNNER
#include "tests/support/catch.hpp"

#include <Kokkos_Core.hpp>

#include <array>
#include <string>

int main(int argc, char** argv) {
  std::string flag = "--kokkos-disable-warnings";
  std::array<char*, 3> kokkos_argv{argv[0], flag.data(), nullptr};
  int kokkos_argc = 2;
  const Kokkos::ScopeGuard kokkos(kokkos_argc, kokkos_argv.data());
  return Catch::Session().run(argc, argv);
}
