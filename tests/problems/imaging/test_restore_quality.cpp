// What restore() makes of pictures whose truth is known.
#include "tests/support/catch.hpp"
#include "tests/support/pictures.hpp"

#include <algorithm>

namespace acgm::test::restore_quality_tests {
namespace {

const Index3 box{1, 96, 96};

/// A blurred picture whose scene goes on beyond its borders.
struct Shot {
  Taps psf;
  Values truth;
  Values picture;
  RestoreModel model{};

  Shot(const Taps& scene, const Taps& blur)
      : psf(blur), truth(in_view(scene, psf.box).values), picture(blurred(scene, psf).values) {
    model.psf = psf.as_psf();
  }
};

Shot soft_discs(double sigma) {
  Shot shot(discs(box + Index3{0, 10, 10}), bell({1, 11, 11}, 1.6));
  shot.picture = with_noise(shot.picture, sigma);
  return shot;
}

Shot stars(double sky) {
  Taps scene{box + Index3{0, 10, 10}, {}};
  scene.values.assign(scene.box.size(), sky);
  Random random(4);
  for (int star = 0; star < 25; ++star) {
    const Index3 at{0, std::lround(random.uniform(12, 93)), std::lround(random.uniform(12, 93))};
    scene.values[scene.box.index_of(at)] += std::pow(10, random.uniform(3, 4.5));
  }
  Shot shot(scene, bell({1, 11, 11}, 1.5));
  shot.picture = counted(shot.picture);
  return shot;
}

template <class Condition>
Values where(const Values& values, const Condition& holds) {
  Values some;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (holds(static_cast<Index>(i))) some.push_back(values[i]);
  }
  return some;
}

}  // namespace

TEST_CASE("The picture's units change nothing else", "[heavy]") {
  const Shot shot = soft_discs(0.01);
  const Restored plain = restored(shape_of(box), shot.picture, shot.model);
  for (const double factor : {1e3, 1e-12}) {
    const Restored other = restored(shape_of(box), scaled(shot.picture, factor), shot.model);
    CHECK(max_difference(scaled(other.image, 1 / factor), plain.image) < 1e-7);
    CHECK_THAT(other.channels[0].lambda, WithinRel(factor * plain.channels[0].lambda, 1e-6));
  }
  const Restored raised = restored(shape_of(box), scaled(shot.picture, 1, 1000), shot.model);
  CHECK(max_difference(scaled(raised.image, 1, -1000), plain.image) < 0.01);
}

TEST_CASE("The strength multiplies lambda", "[heavy]") {
  const Values truth = discs(box).values;
  const Values picture = with_noise(truth, 0.04);
  const Restored found = restored(shape_of(box), picture);
  CHECK(found.result.certified());
  CHECK(gain(found.image, picture, truth) > 5);
  for (const double strength : {0.25, 4.0}) {
    RestoreModel model;
    model.strength = strength;
    const Restored other = restored(shape_of(box), picture, model);
    CHECK_THAT(other.channels[0].lambda, WithinRel(strength * found.channels[0].lambda, 1e-12));
    CHECK((distance2(other.image, picture) > distance2(found.image, picture)) == (strength > 1));
  }
}

TEST_CASE("A clean picture comes back nearly unchanged", "[heavy]") {
  const Values truth = discs(box).values;
  CHECK(max_difference(restored(shape_of(box), truth).image, truth) < 1e-3);
}

TEST_CASE("Borders that cut through the scene do not ring", "[heavy]") {
  const Shot shot = soft_discs(0.003);
  const Values result = restored(shape_of(box), shot.picture, shot.model).image;
  CHECK(gain(result, shot.picture, shot.truth) > 5);
  const auto is_near_border = [](Index i) {
    return std::min({i / 96, 95 - i / 96, i % 96, 95 - i % 96}) < 4;
  };
  CHECK(gain(where(result, is_near_border), where(shot.picture, is_near_border),
             where(shot.truth, is_near_border)) > 3);
}

TEST_CASE("A PSF that is too wide gets a warning, and lambda stays away from zero", "[long]") {
  Shot shot = soft_discs(0.003);
  CHECK(restored(shape_of(box), shot.picture, shot.model).warnings.empty());
  shot.model.psf = bell({1, 19, 19}, 3).as_psf();
  const Restored result = restored(shape_of(box), shot.picture, shot.model);
  REQUIRE(result.warnings.size() == 1);
  CHECK_THAT(result.warnings[0], contains("may be too wide"));
  const auto [low, high] = std::minmax_element(shot.picture.begin(), shot.picture.end());
  CHECK(result.channels[0].lambda * (*high - *low) >= 0.1 * std::pow(result.channels[0].noise, 2));
}

TEST_CASE("Counts stay above the background, and keep their flux", "[long]") {
  for (const double photons : {0.3, 3.0, 30.0}) {
    CAPTURE(photons);
    const Values truth = scaled(discs(box).values, photons);
    const Values picture = counted(truth);
    const Values result = restored(shape_of(box), picture).image;
    CHECK(*std::min_element(result.begin(), result.end()) >= -1e-12);
    CHECK_THAT(sum_of(result), WithinRel(sum_of(picture), 0.01));
    CHECK(gain(result, picture, truth) > 5);
  }
  for (const double sky : {2.0, 100.0}) {
    Shot shot = stars(sky);
    const Restored smooth = restored(shape_of(box), shot.picture, shot.model);
    shot.model.prior = Prior::points;
    const Restored sharp = restored(shape_of(box), shot.picture, shot.model);
    CAPTURE(sky);
    for (const Restored& result : {smooth, sharp}) {
      CHECK_THAT(result.channels[0].background.value_or(0), WithinAbs(sky, 0.1 * std::sqrt(sky)));
      CHECK(*std::min_element(result.image.begin(), result.image.end()) >=
            result.channels[0].background.value_or(0) - 1e-9);
      CHECK_THAT(sum_of(result.image), WithinRel(sum_of(shot.picture), 0.01));
    }
    CHECK(gain(smooth.image, shot.picture, shot.truth) > 3);
    CHECK(gain(sharp.image, shot.picture, shot.truth) > 12);
  }
}

TEST_CASE("Missing and hot pixels are filled in, and spoil nothing around them", "[heavy]") {
  Shot shot = soft_discs(0.01);
  if (GENERATE(false, true)) {
    shot.picture = with_noise(shot.truth, 0.03);
    shot.model.psf.reset();
  }
  const Values whole = restored(shape_of(box), shot.picture, shot.model).image;
  for (const double bad : {double{NAN}, HUGE_VAL, 64.0}) {
    Values picture = shot.picture;
    for (std::size_t i = 0; i < picture.size(); i += 251) picture[i] = bad;
    for (std::size_t x = 20; x < 40; ++x) picture[3 * box.x + x] = bad;
    CAPTURE(bad, shot.model.psf.has_value());
    CHECK(gain(restored(shape_of(box), picture, shot.model).image, whole, shot.truth) > -1);
  }
}

TEST_CASE("Missing rows, columns and slices take the level of what surrounds them", "[heavy]") {
  const Index3 volume{5, 64, 64};
  const Taps ramp = tabulated(volume, [](double /*z*/, double y, double x) { return x + y; });
  const int axis = GENERATE(0, 1, 2);
  Values picture = with_noise(ramp.values, 2);
  std::vector<Index> missing;
  detail::for_each_position(volume, [&](const Index3& at) {
    if (axis == 0 ? at.z == 2 : at[axis] >= 8 && at[axis] < 14)
      missing.push_back(volume.index_of(at));
  });
  for (const Index i : missing) picture[i] = NAN;
  const Values image = restored(shape_of(volume), picture).image;
  double squares = 0;
  for (const Index i : missing) squares += std::pow(image[i] - ramp.values[i], 2);
  CAPTURE(axis);
  CHECK(std::sqrt(squares / static_cast<double>(missing.size())) < 1);
}

TEST_CASE("Saturated samples are lower bounds, so a clipped peak is rebuilt", "[heavy]") {
  Shot shot = stars(100);
  shot.model.prior = Prior::points;
  const double flux = sum_of(shot.picture) - 100 * 96 * 96;
  for (double& sample : shot.picture) sample = std::min(sample, 700.0);
  REQUIRE(sum_of(shot.picture) - 100 * 96 * 96 < 0.85 * flux);
  const Restored result = restored(shape_of(box), shot.picture, shot.model);
  CHECK(result.channels[0].saturation == 700);
  CHECK_THAT(sum_of(result.image) - 100 * 96 * 96, WithinRel(flux, 0.05));
}

TEST_CASE("A volume gains from its 3-D PSF and from its true spacing", "[heavy]") {
  const Index3 volume{12, 40, 40};
  Shot shot(discs(volume + Index3{4, 6, 6}, 3), bell({5, 7, 7}, 1.2, 1));
  shot.picture = with_noise(shot.picture, 0.01);
  const Values cubic = restored(shape_of(volume), shot.picture, shot.model).image;
  shot.model.spacing = {3, 1, 1};
  const Values spaced = restored(shape_of(volume), shot.picture, shot.model).image;
  shot.model.psf = bell({1, 7, 7}, 1.2).as_psf();
  const Values sliced = restored({40, 40, 12}, shot.picture, shot.model).image;
  CHECK(gain(spaced, sliced, shot.truth) > 2);
  CHECK(gain(spaced, cubic, shot.truth) > 0.3);
}

TEST_CASE("Chroma is smoothed more than luma, which pays", "[heavy]") {
  Values truth;
  for (const double tint : {0.9, 1.0, 1.1}) {
    const Values channel = scaled(discs(box).values, tint, 1 - tint);
    truth.insert(truth.end(), channel.begin(), channel.end());
  }
  const Values picture = with_noise(truth, 0.05);
  RestoreModel model;
  model.is_rgb = true;
  const Restored colour = restored(shape_of(box, 3), picture, model);
  CHECK(colour.channels[1].lambda > 2 * colour.channels[0].lambda);
  CHECK(gain(colour.image, restored(shape_of(box, 3), picture).image, truth) > 2);
}

TEST_CASE("Tiles find the few objects of a large and empty picture", "[heavy]") {
  const Index3 large{1, 640, 640};
  const Taps small = discs({1, 60, 60});
  const Values truth = tabulated(large, [&](double, double y, double x) {
                         return small.at({0, std::lround(y) - 330, std::lround(x) - 170});
                       }).values;
  const Values picture = with_noise(truth, 0.02);
  const auto is_object = [&](Index i) { return truth[i] > 0; };
  const Values result = restored(shape_of(large), picture).image;
  CHECK(gain(where(result, is_object), where(picture, is_object), where(truth, is_object)) > 0);
  CHECK(gain(result, picture, truth) > 12);
}

}  // namespace acgm::test::restore_quality_tests
