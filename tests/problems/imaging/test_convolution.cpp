// The valid convolution: each algorithm against the definition.
#include <acgm/acgm.hpp>

#include "problems/imaging/convolution/fft.hpp"
#include "problems/imaging/convolution/valid_convolution.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/images.hpp"
#include "tests/support/pictures.hpp"

namespace acgm::test::convolution_tests {
namespace {

template <class Scalar>
void check_filter(const Index3& picture, const Taps& psf, Index width) {
  using Convolution = detail::ValidConvolution<Scalar>;
  constexpr Index channels = 2;
  const detail::Launcher launcher(ExecutionSpace(), width);
  const auto framing = detail::Framing::of(shape_of(picture, channels), psf.box);
  Values scenes;
  Values expected;
  for (unsigned channel = 0; channel < channels; ++channel) {
    const Index3 box = picture + psf.box - Index3{1, 1, 1};
    const Taps scene{box, Random(channel).values(box.size())};
    const Values image = blurred(scene, psf).values;
    scenes.insert(scenes.end(), scene.values.begin(), scene.values.end());
    expected.insert(expected.end(), image.begin(), image.end());
  }
  const Values probe = Random(3).values(framing.picture.size());
  const double tolerance = 100 * eps<Scalar> * static_cast<double>(psf.box.size());
  for (const auto algorithm : {Convolution::Algorithm::stencil, Convolution::Algorithm::fft}) {
    CAPTURE(describe(shape_of(picture)), describe(shape_of(psf.box)), width,
            static_cast<int>(algorithm));
    const Convolution convolution(launcher, framing, psf, 1e-14, algorithm);
    const auto scratch = to_device<Scalar>(Values(convolution.scratch_size()));
    const auto scene = to_device<Scalar>(scenes);
    const auto image = to_device<Scalar>(Values(expected.size(), NAN));
    convolution.apply(launcher, scene.data(), image.data(), scratch.data());
    CHECK(max_difference(to_host(image), expected) < tolerance);

    const auto back = to_device<Scalar>(Values(scenes.size(), NAN));
    const auto residual = to_device<Scalar>(probe);
    convolution.apply_adjoint(launcher, residual.data(), back.data(), scratch.data());
    const Values adjoint = to_host(back);
    CHECK_THAT(std::inner_product(scenes.begin(), scenes.end(), adjoint.begin(), 0.0),
               WithinAbs(std::inner_product(probe.begin(), probe.end(), expected.begin(), 0.0),
                         tolerance * std::sqrt(static_cast<double>(scenes.size()))));
  }
}

Taps random_taps(const Index3& box) { return {box, Random(2).values(box.size(), 0, 1)}; }

Taps two_bells(const Index3& box) {
  Taps sum = bell(box, 1, 2);
  const Taps wide = bell(box, 3, 1);
  for (Index i = 0; i < box.size(); ++i) sum.values[i] += wide.values[i];
  return sum;
}

}  // namespace

TEMPLATE_TEST_CASE("Stencils and FFTs give the valid convolution and its adjoint", "", double,
                   float) {
  for (const Index width : segment_widths()) {
    for (const Index3& picture : {Index3{1, 1, 1}, {1, 7, 1}, {1, 5, 13}, {3, 4, 5}}) {
      for (const Index3& psf : {Index3{1, 1, 4}, {1, 3, 1}, {1, 4, 3}, {2, 3, 2}})
        check_filter<TestType>(picture, random_taps(psf), width);
    }
    check_filter<TestType>({1, 6, 9}, bell({1, 9, 8}, 2), width);
    check_filter<TestType>({2, 3, 4}, bell({5, 5, 6}, 2), width);
  }
}

TEST_CASE("Many tiles, long rows and several terms give it too") {
  check_filter<double>({1, 301, 277}, random_taps({1, 6, 9}), detail::Launcher::default_width);
  check_filter<double>({1, 3, 4200}, random_taps({1, 2, 7}), detail::Launcher::default_width);
  check_filter<double>({41, 50, 45}, random_taps({4, 3, 5}), detail::Launcher::default_width);
  check_filter<double>({1, 20, 30}, two_bells({1, 15, 15}), detail::Launcher::default_width);
  check_filter<double>({4, 9, 8}, two_bells({7, 9, 9}), detail::Launcher::default_width);
}

TEST_CASE("A PSF of low rank takes that many separable terms") {
  CHECK(detail::separate(bell({1, 17, 17}, 3), 1e-10).size() == 1);
  CHECK(detail::cost_of(detail::separate(bell({1, 17, 17}, 3), 1e-10)) < 50);
  CHECK(detail::separate(two_bells({1, 17, 17}), 1e-10).size() == 2);
  CHECK(detail::separate(bell({9, 17, 17}, 3), 1e-10).at(0).size() == 3);
  CHECK(detail::separate(random_taps({1, 9, 9}), 1e-10).at(0).at(0).box.size() == 81);

  Taps nearly = bell({1, 17, 17}, 3);
  nearly.values = with_noise(nearly.values, 1e-8);
  CHECK(detail::separate(nearly, 1e-4).at(0).size() == 2);
  CHECK(detail::separate(nearly, 1e-10).at(0).size() == 1);
}

TEST_CASE("The cost of an FFT hardly grows with the PSF") {
  for (const Index side : {17, 65, 257}) {
    const Index3 psf{1, side, side};
    const auto tiling = detail::choose_tiling(psf, detail::Framing::of({2048, 2048}, psf).scene, 1);
    REQUIRE(tiling.has_value() == (detail::fft_library() != nullptr));
    if (tiling) CHECK(tiling->cost < 200);
  }
}

TEST_CASE("convolution() is an operator from the scene to the picture") {
  const Taps psf = Taps::of(random_taps({1, 3, 4}).as_psf());
  const Taps scene = discs({1, 8, 10});
  const Operator<double> A = convolution(ExecutionSpace(), {6, 7}, psf.as_psf());
  REQUIRE(A->columns() == 80);
  const auto out = to_device<double>(Values(A->rows()));
  A->clone(ExecutionSpace())->apply(ExecutionSpace(), to_device<double>(scene.values), out);
  CHECK(max_difference(to_host(out), blurred(scene, psf).values) < 1e-6);
  CHECK(check_adjoint(ExecutionSpace(), *A).passed());
}

}  // namespace acgm::test::convolution_tests
