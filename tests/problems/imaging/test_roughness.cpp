// The roughness penalty, as a term for a user's own problem.
#include <acgm/acgm.hpp>

#include "tests/support/catch.hpp"
#include "tests/support/images.hpp"
#include "tests/support/pictures.hpp"

namespace acgm::test::roughness_tests {
namespace {

/// Straight from docs/restoring.md.
double plain_roughness(const Taps& u, double huber, const Spacing& spacing) {
  double total = 0;
  detail::for_each_position(u.box, [&](const Index3& at) {
    double n2 = 0;
    for (const Index3& d : {Index3{0, 0, 1}, {0, 1, 0}, {0, 1, 1}, {0, 1, -1}, {1, 0, 0}}) {
      if (!u.box.contains(at - d) || !u.box.contains(at + d)) continue;
      const double h =
          std::hypot(d.z != 0 ? spacing.z : 0, d.y != 0 ? spacing.y : 0, d.x != 0 ? spacing.x : 0);
      const double p = (u.at(at + d) - u.at(at)) / h;
      const double q = (u.at(at) - u.at(at - d)) / h;
      n2 += (d.z != 0 ? 2 : 1) * (0.1 * (p * p + q * q) + 0.6 * (p - q) * (p - q) / (h * h));
    }
    total += n2 < huber * huber ? n2 / (2 * huber) : std::sqrt(n2) - huber / 2;
  });
  return total;
}

}  // namespace

TEST_CASE("Roughness has its stated value, and the gradient of that") {
  const Spacing spacing{2.5, 1.5, 1};
  for (const Index3& box : {Index3{1, 1, 9}, {1, 8, 1}, {1, 2, 2}, {1, 7, 19}, {4, 5, 6}}) {
    CAPTURE(box.z, box.y, box.x);
    const Taps first{box, Random(1).values(box.size())};
    const Taps second = discs(box);
    Values both = first.values;
    both.insert(both.end(), second.values.begin(), second.values.end());
    const Roughness f(shape_of(box, 2), 0.7, spacing);
    const auto x = to_device<double>(both);
    CHECK_THAT(f.value(ExecutionSpace(), x), WithinRel(plain_roughness(first, 0.7, spacing) +
                                                           plain_roughness(second, 0.7, spacing),
                                                       1e-12));
    CHECK(check_gradient(ExecutionSpace(), f, x).passed());
  }
  CHECK_THROWS_WITH(Roughness({4, 4}, 0), contains("huber"));
  CHECK_THROWS_WITH(Roughness({4, 4}, 1, {1, 0, 1}), contains("spacing"));
}

TEST_CASE("A user composes a deblurring model of the library's parts") {
  const ExecutionSpace exec;
  const Taps psf = bell({1, 7, 7}, 1.3);
  const Taps scene = discs({1, 46, 46});
  const Values picture = with_noise(blurred(scene, psf).values, 0.005);
  Sum f;
  f.add(LeastSquares(convolution(exec, {40, 40}, psf.as_psf()), to_device<double>(picture)), 1600);
  f.add(Roughness(shape_of(scene.box), 0.005), 3e-4);
  const auto x = to_device<double>(Values(scene.values.size(), 0.5));
  Options options;
  options.tolerance = 1e-4;
  CHECK(minimize(exec, f, NonNegative(), x, options).converged());
  CHECK(gain(in_view({scene.box, to_host(x)}, psf.box).values, picture,
             in_view(scene, psf.box).values) > 3);
}

}  // namespace acgm::test::roughness_tests
