// `acgm restore`, and the warnings of denoise and deblur that name it.
#include "tests/support/command_runs.hpp"
#include "tests/support/files.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/rasters.hpp"
#include "tests/support/trace.hpp"

namespace acgm::test::restore_command_tests {
namespace {

/// In the file's units.
Values numbers_of(const std::string& path, bool volume = false) {
  const app::Raster raster = app::read_image(path, {volume});
  return scaled(raster.samples, raster.type.full_scale());
}

std::string case_file(const std::string& name) { return sample("restoration/" + name); }

app::Raster raster_of(const Index3& box, const Values& numbers, app::SampleType type) {
  app::Raster raster;
  raster.pages = box.z;
  raster.height = box.y;
  raster.width = box.x;
  raster.type = type;
  raster.samples = scaled(numbers, 1 / type.full_scale());
  return raster;
}

constexpr app::SampleType uint16{app::SampleType::Kind::unsigned_integer, 16};
constexpr app::SampleType float32{app::SampleType::Kind::floating, 32};

}  // namespace

TEST_CASE("With only the PSF given, restore beats the tuned peer on the eight cases", "[long]") {
  const Folder folder;
  // The PSNR of the best of scikit-image's filters, tuned against the clean picture.
  const std::vector<std::pair<std::string, double>> peers{
      {"slight-noise.png", 40.7}, {"tissue-noise.tif", 32.1}, {"few-photons.tif", 25.9},
      {"soft-focus.png", 26.2},   {"camera-shake.png", 27.6}, {"defocus.png", 29.4},
      {"microscope.tif", 30.0},   {"galaxies.tif", 38.2}};
  double lead = 0;
  for (const auto& [file, peer] : peers) {
    const std::string stem = case_file(file.substr(0, file.find('.')));
    const bool has_psf = std::filesystem::exists(stem + "-psf.npy");
    report_of("restore '" + case_file(file) + "' -o out.tif" +
              (has_psf ? " --psf '" + stem + "-psf.npy'" : ""));
    CHECK(app::read_image("out.tif").describe() == app::read_image(case_file(file)).describe());
    const Values clean = numbers_of(stem + "-clean.npy");
    const auto [low, high] = std::minmax_element(clean.begin(), clean.end());
    const double psnr = 10 * std::log10(std::pow(*high - *low, 2) * 160 * 160 /
                                        distance2(numbers_of("out.tif"), clean));
    CAPTURE(file);
    CHECK(psnr > peer - 0.3);
    lead += (psnr - peer) / 8;
  }
  CHECK(lead >= 1.5);
}

TEST_CASE("On photographs, a quarter and four times the lambda that is found do worse", "[heavy]") {
  const Folder folder;
  for (const std::string file : {"slight-noise.png", "tissue-noise.tif"}) {
    const Values clean = numbers_of(case_file(file.substr(0, file.find('.'))) + "-clean.npy");
    const auto error_at = [&](const std::string& strength) {
      report_of("restore '" + case_file(file) + "' -o out.tif --strength " + strength);
      return distance2(numbers_of("out.tif"), clean);
    };
    CAPTURE(file);
    CHECK(error_at("1") < std::min(error_at("0.25"), error_at("4")));
  }
}

TEST_CASE("restore reports what it found, and keeps the file's units in any type", "[heavy]") {
  const Folder folder;
  const std::string run = "restore '" + case_file("tissue-noise.tif") + "' ";
  const nlohmann::json report = report_of(run + "-o out.tif --trace t.csv");
  CHECK(report["certified"] == true);
  CHECK(report["noise_model"] == "poisson");
  CHECK_THAT(report["noise"].get<double>(), WithinRel(87.6, 0.05));
  CHECK_THAT(report["channels"][0]["gain"].get<double>(), WithinRel(9.9, 0.1));
  CHECK(read_trace("t.csv")["iteration"].size() == report["iterations"].get<std::size_t>());

  const nlohmann::json stronger = report_of(run + "-o strong.tif --strength 3");
  CHECK_THAT(stronger["lambda"].get<double>(), WithinRel(3 * report["lambda"].get<double>(), 1e-9));
  CHECK_THAT(command(run + "-o floats.npy --output-type float32").out,
             contains("Poisson with a gain of"));
  CHECK(max_difference(numbers_of("floats.npy"), numbers_of("out.tif")) < 0.501);

  report_of("restore '" + case_file("few-photons.tif") + "' -o counts.png --background 2");
  const Values counts = numbers_of("counts.png");
  CHECK_THAT(*std::min_element(counts.begin(), counts.end()), WithinAbs(2, 1e-9));
}

TEST_CASE("A mask marks pixels as NaN does") {
  const Folder folder;
  Values picture = with_noise(discs({1, 6, 7}).values, 0.02);
  Values mask(picture.size());
  picture[9] = picture[17] = -50;
  mask[9] = mask[17] = 1;
  write_file("in.npy", npy_doubles("(6, 7)", picture));
  write_file("mask.npy", npy_doubles("(6, 7)", mask));
  picture[9] = picture[17] = NAN;
  write_file("gaps.npy", npy_doubles("(6, 7)", picture));
  report_of("restore in.npy -o masked.npy --mask mask.npy");
  report_of("restore gaps.npy -o filled.npy");
  CHECK(read_file("masked.npy") == read_file("filled.npy"));
  CHECK_THAT(numbers_of("filled.npy")[9], WithinAbs(discs({1, 6, 7}).values[9], 0.1));

  write_file("mask.npy", npy_doubles("(7, 6)", mask));
  CHECK_THAT(command("restore in.npy -o out.npy --mask mask.npy").err, contains("its size (6 x 7"));
  CHECK_THAT(command("restore in.npy -o out.npy --spacing 1").err, contains("Z,Y,X"));
  CHECK_THAT(command("denoise gaps.npy -o out.npy").err, contains("`acgm restore` fills them in"));
}

TEST_CASE("Low counts in integers keep their flux", "[heavy]") {
  const Folder folder;
  const Index3 box{1, 80, 80};
  const Values counts = counted(scaled(discs(box).values, 0.6));
  app::write_image("in.tif", raster_of(box, counts, uint16), uint16);
  CHECK_THAT(command("restore in.tif -o out.tif").err, contains("dithered"));
  CHECK_THAT(sum_of(numbers_of("out.tif")), WithinRel(sum_of(counts), 0.01));
}

TEST_CASE("A hyperstack's channels are volumes of their own, with the file's spacing", "[heavy]") {
  const Folder folder;
  const Index3 volume{5, 24, 24};
  const std::array channels{with_noise(discs(volume, 3).values, 0.05),
                            with_noise(Values(volume.size(), 7), 1, 2)};
  Values pages;
  for (Index page = 0; page < 10; ++page) {
    const auto first = channels[page % 2].begin() + page / 2 * 576;
    pages.insert(pages.end(), first, first + 576);
  }
  app::Raster stack = raster_of({10, 24, 24}, pages, float32);
  stack.tiff_tags.description =
      "ImageJ=1.54\nimages=10\nchannels=2\nslices=5\nhyperstack=true\nunit=um\nspacing=0.75\n";
  stack.tiff_tags.x_resolution = stack.tiff_tags.y_resolution = 4;
  app::write_image("stack.tif", stack, float32);
  app::write_image("first.npy", raster_of(volume, channels[0], float32), float32);

  const std::string verb = GENERATE(as<std::string>(), "restore", "denoise");
  CHECK_THAT(command(verb + " stack.tif -o out.tif --volume --tol 1e-9").out,
             contains("as 2 volumes"));
  report_of(verb + " first.npy -o alone.npy --volume --tol 1e-9" +
            (verb == "restore" ? " --spacing 3,1,1" : ""));
  const app::Raster out = app::read_image("out.tif", {true});
  CHECK(out.tiff_tags.description == stack.tiff_tags.description);
  CHECK(out.acquisition.voxel == std::array{0.75, 0.25, 0.25});
  Values first;
  for (Index page = 0; page < 10; page += 2)
    first.insert(first.end(), &out.samples[page * 576], &out.samples[(page + 1) * 576]);
  CHECK(max_difference(first, numbers_of("alone.npy", true)) < 0.01);
}

TEST_CASE("denoise and deblur name restore where they do not suit the picture", "[heavy]") {
  const Folder folder;
  const auto warnings = [](const std::string& run, const std::string& file,
                           const std::string& more = "") {
    return command(run + " '" + file + "' -o out.npy " + more).err;
  };
  CHECK(warnings("denoise", sample("camera-256-noisy.npy")).empty());
  CHECK(warnings("deblur", sample("camera-256-blurred.npy"), "--psf gaussian:9:4").empty());
  CHECK(warnings("deblur", sample("camera-blurred.png"), "--psf gaussian:9:4").empty());
  CHECK_THAT(warnings("deblur", sample("camera-256-blurred.npy")), contains("was assumed"));
  CHECK_THAT(warnings("denoise", case_file("slight-noise.png")),
             contains("too large") && contains("acgm restore"));
  CHECK_THAT(warnings("denoise", case_file("few-photons.tif")), contains("too small"));
  CHECK_THAT(warnings("deblur", case_file("soft-focus.png"),
                      "--psf '" + case_file("soft-focus-psf.npy") + "'"),
             contains("too small") && contains("acgm restore"));
  CHECK_THAT(warnings("deblur", case_file("defocus.png"),
                      "--lambda 0.001 --psf '" + case_file("defocus-psf.npy") + "'"),
             contains("borders seem to ring"));
}

}  // namespace acgm::test::restore_command_tests
