#include <acgm/checks.hpp>

#include "problems/imaging/deblur/blur.hpp"
#include "problems/imaging/deblur/haar.hpp"
#include "problems/imaging/deblur/oracles.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/images.hpp"

#include <numeric>

namespace acgm::test::deblur_operators_tests {
namespace {

using detail::Direction;
using detail::Launcher;

Psf random_psf(Index height, Index width) {
  return {height, width, Random(5).values(height * width, -0.2, 1)};
}

/// Separable, but not symmetric.
Psf skewed_psf() { return {2, 3, {1, 2, 5, 3, 6, 15}}; }

std::vector<Psf> awkward_psfs() {
  return {Psf::gaussian(9, 4), Psf::gaussian(4, 1), skewed_psf(),
          random_psf(1, 1),    random_psf(3, 5),    random_psf(4, 2),
          random_psf(1, 6),    random_psf(27, 8),   {3, 3, {0, 0, 1, 0, 1, 0, 0, 0, 0}}};
}

double dot(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

TEMPLATE_TEST_CASE("The blur is the convolution of its definition, and has its adjoint", "", double,
                   float) {
  const ImageShape shape = GENERATE(from_range(awkward_shapes()));
  const Psf psf = GENERATE(from_range(awkward_psfs()));
  const Launcher launcher(ExecutionSpace(), GENERATE(from_range(segment_widths())));
  CAPTURE(describe(shape), psf.height(), psf.width());
  const detail::Blur<TestType> blur(launcher.exec(), shape, psf);
  const Vector<TestType> out("out", shape.size());
  const Values x = Random(1).values(shape.size());
  const Values y = Random(2).values(shape.size());
  const Values blurred = convolve(shape, x, psf);

  blur.apply(launcher, Direction::forward, to_device<TestType>(x), out);
  CHECK(max_difference(to_host(out), blurred) < 20 * eps<TestType>);
  blur.apply(launcher, Direction::adjoint, to_device<TestType>(y), out);
  CHECK_THAT(dot(to_host(out), x),
             WithinAbs(dot(blurred, y), 20 * eps<TestType> * std::sqrt(dot(x, x))));
}

TEST_CASE("A point is blurred into the PSF itself, centred at size / 2") {
  const Launcher launcher{ExecutionSpace()};
  const detail::Blur<double> blur(launcher.exec(), {1, 7}, Psf(1, 4, {1, 2, 3, 4}));
  const Vector<double> out("out", 7);
  blur.apply(launcher, Direction::forward, to_device<double>({0, 0, 0, 10, 0, 0, 0}), out);
  CHECK(max_difference(to_host(out), {0, 1, 2, 3, 4, 0, 0}) < 1e-14);
}

TEST_CASE("A separable PSF is recognised") {
  const auto is_separable = [](const Psf& psf) {
    return detail::Blur<double>(ExecutionSpace(), {8, 8}, psf).is_separable();
  };
  CHECK(is_separable(Psf::gaussian(9, 4)));
  CHECK(is_separable(skewed_psf()));
  CHECK_FALSE(is_separable({2, 2, {1, 1, 1, 1 + 1e-10}}));
}

TEST_CASE("Bad PSFs are refused") {
  CHECK_THROWS_WITH(Psf(1, 2, {1, -1}), contains("sums to zero"));
  CHECK_THROWS_WITH(Psf(1, 2, {1, NAN}), contains("NaN"));
  CHECK_THROWS_WITH(Psf(2, 2, {1}), contains("number"));
  CHECK_THROWS_WITH(Psf::gaussian(0, 1), contains("side"));
  CHECK_THROWS_WITH(Psf::gaussian(1000000, 1), contains("2047"));
  CHECK_THROWS_WITH(Psf::gaussian(3, 0), contains("sigma"));
}

TEMPLATE_TEST_CASE("The Haar transform is orthonormal at any size", "", double, float) {
  const ImageShape shape = GENERATE(from_range(awkward_shapes()));
  const int levels = GENERATE(0, 1, 3, 60);
  const Launcher launcher(ExecutionSpace(), GENERATE(from_range(segment_widths())));
  CAPTURE(describe(shape), levels);
  const detail::Haar<TestType> haar(shape, levels);
  const Values image = Random(1).values(shape.size());
  const auto coefficients = to_device<TestType>(Values(image.size(), NAN));
  const auto back = to_device<TestType>(Values(image.size(), NAN));

  haar.analyse(launcher, to_device<TestType>(image), coefficients);
  haar.synthesise(launcher, coefficients, back);
  CHECK(max_difference(to_host(back), image) < 20 * eps<TestType>);
  CHECK_THAT(dot(to_host(coefficients), to_host(coefficients)),
             WithinRel(dot(image, image), 50 * eps<TestType>));

  haar.analyse(launcher, to_device<TestType>(Values(image.size(), 1)), coefficients);
  Values details = to_host(coefficients);
  details.erase(details.begin(), details.begin() + haar.averages());
  CHECK(max_difference(details, Values(details.size())) < 200 * eps<TestType>);
}

TEST_CASE("The padding of an image is never read, and changes no bit") {
  const ImageShape shape = GENERATE(ImageShape{9, 7, 2}, ImageShape{14, 131});
  const Psf psf = GENERATE(skewed_psf(), random_psf(3, 5));
  const Launcher launcher(ExecutionSpace(), GENERATE(from_range(segment_widths())));
  CAPTURE(describe(shape), psf.height());
  const detail::Blur<double> blur(launcher.exec(), shape, psf);
  const detail::Haar<double> haar(shape, 3);
  const auto there_and_back = [&](Index pitch) {
    const auto image = to_device<double>(Values(blur.grid().rows * pitch, NAN));
    const auto x = to_device<double>(Random(1).values(shape.size()));
    haar.synthesise(launcher, x, image);
    blur.apply(launcher, Direction::forward, image, x);
    blur.apply(launcher, Direction::adjoint, x, image);
    haar.analyse(launcher, image, x);
    return to_host(x);
  };
  CHECK(there_and_back(shape.width + 3) == there_and_back(shape.width));
}

TEST_CASE("One Haar level of a 2 x 2 image") {
  const Vector<double> out("out", 4);
  detail::Haar<double>({2, 2}, 1).analyse(Launcher(ExecutionSpace()),
                                          to_device<double>({8, 4, 2, 0}), out);
  CHECK(max_difference(to_host(out), {7, 3, 5, 1}) < 1e-14);
}

TEST_CASE("Deblurring's f has its gradient") {
  const ImageShape shape = GENERATE(from_range(awkward_shapes()));
  const Launcher launcher{ExecutionSpace()};
  const detail::DeblurProblem<double> problem(launcher, shape, to_device<double>(noisy_edge(shape)),
                                              {random_psf(4, 5)});
  CHECK(check_gradient(launcher.exec(), detail::DeblurSmooth<double>(launcher, problem),
                       to_device<double>(Random(3).values(shape.size())))
            .passed());
}

}  // namespace acgm::test::deblur_operators_tests
