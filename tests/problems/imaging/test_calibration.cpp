// What is measured of a picture: its noise, background and saturation.
#include "problems/imaging/image_input.hpp"
#include "problems/imaging/noise/calibration.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/pictures.hpp"

namespace acgm::test::calibration_tests {
namespace {

const Index3 box{1, 200, 200};

detail::Calibration calibration_of(const Values& picture, const RestoreModel& model = {}) {
  const auto grid = detail::SlabGrid::of(detail::slabs_of(shape_of(box)), 1);
  return detail::calibrate(detail::HostImage<double>{{}, grid, picture.data()}, 0, model);
}

}  // namespace

TEST_CASE("Gaussian noise is measured beside edges, and with many samples missing") {
  for (const double sigma : {0.002, 0.05, 0.5}) {
    Values picture = with_noise(discs(box).values, sigma);
    CHECK(calibration_of(picture).curve.gain == 0);
    CHECK_THAT(calibration_of(picture).noise, WithinRel(sigma, 0.04));
    Random random(5);
    for (double& sample : picture) sample = random.uniform(0, 1) < 0.4 ? NAN : sample;
    CHECK_THAT(calibration_of(picture).noise, WithinRel(sigma, 0.2));
  }
}

TEST_CASE("The gain of Poisson noise is measured, with an offset and read noise") {
  for (const double photons : {2.0, 30.0, 300.0}) {
    CAPTURE(photons);
    const Values counts = counted(scaled(discs(box).values, photons));
    const Values picture = with_noise(scaled(counts, 4, 100), 1);
    const detail::NoiseCurve curve = calibration_of(picture).curve;
    CHECK_THAT(curve.gain, WithinRel(4, 0.15));
    CHECK_THAT(curve.at(100 + 4 * photons / 3), WithinRel(16 * photons / 3 + 1, 0.1));

    RestoreModel model;
    model.noise = Noise::gaussian;
    CHECK(calibration_of(picture, model).curve.gain == 0);
  }
  RestoreModel model;
  model.noise = Noise::poisson;
  CHECK_THAT(calibration_of(counted(Values(box.size(), 20)), model).curve.at(20),
             WithinRel(20, 0.05));
}

TEST_CASE("The gain is measured where bright, blurred sources fill the picture") {
  Taps scene{box + Index3{0, 16, 16}, {}};
  scene.values.assign(scene.box.size(), 20);
  Random random(4);
  for (double& value : scene.values) {
    if (random.uniform(0, 1) < 0.01) value += std::pow(10, random.uniform(3.5, 6));
  }
  const Taps psf = bell({1, 17, 17}, 2);
  const Values expected = blurred(scene, psf).values;
  const RestoreModel model{psf.as_psf()};
  CHECK_THAT(calibration_of(counted(expected), model).curve.gain, WithinRel(1, 0.15));
  CHECK_THAT(calibration_of(with_noise(expected, 5), model).curve.at(1000), WithinRel(25, 0.3));
}

TEST_CASE("A flat sky with few stars is known as counts by its variance") {
  Values sky(box.size(), 50);
  for (std::size_t i = 0; i < sky.size(); i += 7919) sky[i] = 5000;
  for (const unsigned seed : {1, 2, 3}) {
    CHECK_THAT(calibration_of(scaled(counted(sky, seed), 3)).curve.gain, WithinRel(3, 0.1));
    CHECK(calibration_of(with_noise(sky, 7, seed)).curve.gain == 0);
  }
}

TEST_CASE("A drawing has no noise, and a rounded picture has that of its rounding") {
  const Taps squares = tabulated(box, [](double, double y, double x) {
    return (std::lround(y) / 13 + std::lround(x) / 11) % 3;
  });
  CHECK(calibration_of(squares.values).noise < 1e-3);
  const Taps waves = tabulated(box, [](double, double y, double x) {
    return std::round(100 * std::sin(x / 19) * std::sin(y / 13));
  });
  CHECK_THAT(calibration_of(waves.values).noise, WithinRel(0.289, 0.1));
}

TEST_CASE("Texture that fills the picture is not taken for noise") {
  const Values white = with_noise(Values(box.size()), 1);
  const Taps fine{{1, 3, 3}, {0, 1, 0, 1, 5, 1, 0, 1, 0}};
  const Values texture =
      blurred({box + Index3{0, 2, 2}, with_noise(Values(std::size_t{202} * 202), 1)}, fine).values;
  CHECK_THAT(calibration_of(white).noise, WithinRel(1, 0.03));
  CHECK(calibration_of(texture).noise < 0.5);  // Its standard deviation is 5.4.
}

TEST_CASE("Noise is told from patchy texture whose spectrum ends as flat as its own") {
  Values texture = with_noise(Values(std::size_t{202} * 202), 1);
  const Taps rough{{1, 3, 3}, {1, 2, 1, 2, 9, 2, 1, 2, 1}};
  texture = blurred({box + Index3{0, 2, 2}, texture}, rough).values;
  const Taps patches = tabulated(
      box, [](double, double y, double x) { return std::exp(std::sin(x / 9) + std::sin(y / 7)); });
  for (std::size_t i = 0; i < texture.size(); ++i) texture[i] *= patches.values[i];
  // The flattest blocks alone would give about 1.5.
  CHECK(calibration_of(texture).noise < 0.5);
  CHECK_THAT(calibration_of(with_noise(texture, 4, 2)).noise, WithinRel(4, 0.15));
}

TEST_CASE("Gaussian noise that is clipped at black is not taken for that of counts") {
  const Taps ramp = tabulated(box, [](double, double, double x) { return x * x / 5e4; });
  Values picture = with_noise(ramp.values, 0.1);
  for (double& sample : picture) sample = std::max(sample, 0.0);
  CHECK(calibration_of(picture).curve.gain == 0);
  CHECK_THAT(calibration_of(picture).noise, WithinRel(0.1, 0.05));
  CHECK_THAT(calibration_of(counted(scaled(ramp.values, 20))).curve.gain, WithinRel(1, 0.15));
}

TEST_CASE("Clipping is found, and told from hot pixels") {
  const Values plain = with_noise(discs(box).values, 0.02);
  CHECK(calibration_of(plain).saturation == HUGE_VAL);

  Values clipped = plain;
  for (double& sample : clipped) sample = std::min(sample, 0.75);
  CHECK(calibration_of(clipped).saturation == 0.75);
  CHECK(!calibration_of(clipped).are_saturated_defects);
  CHECK_THAT(calibration_of(clipped).noise, WithinRel(0.02, 0.05));

  Values hot = plain;
  for (std::size_t i = 0; i < hot.size(); i += 997) hot[i] = 16;
  CHECK(calibration_of(hot).saturation == 16);
  CHECK(calibration_of(hot).are_saturated_defects);
}

TEST_CASE("The background is a flat sky's level, or else zero, or none for signed data") {
  RestoreModel model;
  model.psf = Psf::gaussian(5, 1);
  Values sky(box.size(), 200);
  for (std::size_t i = 0; i < sky.size(); i += 1777) sky[i] = 3000;
  CHECK_THAT(calibration_of(counted(sky), model).background, WithinAbs(200, 0.5));
  CHECK(calibration_of(counted(scaled(discs(box).values, 500)), model).background == 0);
  CHECK(calibration_of(with_noise(discs(box).values, 0.2), model).background == -HUGE_VAL);
}

}  // namespace acgm::test::calibration_tests
