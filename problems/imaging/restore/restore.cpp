// The driver of restore():
//
//   calibrate each channel: its noise, background and saturation
//   choose each lambda by the estimated risk on a few tiles
//   run ACGM roughly, for a first estimate of the scene
//   lower the prior's weights on that estimate's edges
//   run ACGM to the tolerance
//   correct the total flux
#include "problems/imaging/restore/restore.hpp"

#include "core/kernels/digest.hpp"
#include "core/kernels/transfer.hpp"
#include "core/methods/budget.hpp"
#include "core/methods/solve.hpp"
#include "core/util/host_pages.hpp"
#include "core/util/require.hpp"
#include "problems/imaging/image_input.hpp"
#include "problems/imaging/measured_psf.hpp"
#include "problems/imaging/restore/flux.hpp"
#include "problems/imaging/restore/lambda_search.hpp"
#include "problems/imaging/restore/risk.hpp"
#include "problems/imaging/restore/run.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <sstream>
#include <string>

namespace acgm::detail {
namespace {

// Chosen by image quality: see docs/restoring.md.
constexpr double default_restore_gap = 5e-4;
constexpr double default_tolerance_without_gap = 0.05;

/// Chroma gets at least this many times the lambda of luma.
constexpr double least_chroma_factor = 1.5;

/// With a PSF, lambda times the picture's range is at least this, in units of the noise. A scene as
/// rough as white noise has about 0.5. Only a wrong PSF lets the risk fall on towards zero.
constexpr double least_lambda_in_ranges = 0.1;
/// With the right PSF, some scene then fits the picture to within this many times its noise.
constexpr double most_misfit = 1.15;

void validate(const ImageShape& shape, const RestoreModel& model) {
  require(model.strength >= 1e-6 && model.strength <= 1e6, "the strength", "between 1e-6 and 1e6",
          model.strength);
  require_spacing(model.spacing);
  require(!model.is_rgb || shape.channels % 3 == 0, "the number of RGB channels", "a multiple of 3",
          shape.channels);
  require(!model.psf || model.psf->depth() == 1 || shape.depth > 1,
          "the depth of a picture with a 3-D PSF", "above 1", shape.depth);
  if (model.background)
    require(std::isfinite(*model.background), "the background", "finite", *model.background);
  if (model.saturation)
    require(!std::isnan(*model.saturation), "the saturation", "a number", *model.saturation);
}

void identify_model(Checkpoints& checkpoints, const RestoreModel& model) {
  checkpoints.identify("strength", model.strength);
  checkpoints.identify("noise", model.noise == Noise::automatic  ? "auto"
                                : model.noise == Noise::gaussian ? "gaussian"
                                                                 : "poisson");
  checkpoints.identify("correlation of the noise", model.has_correlated_noise ? "on" : "off");
  checkpoints.identify("prior", model.prior == Prior::edges ? "edges" : "points");
  checkpoints.identify("colour", model.is_rgb ? "RGB" : "none");
  checkpoints.identify("spacing of the slices", model.spacing.z / model.spacing.x);
  checkpoints.identify("spacing of the rows", model.spacing.y / model.spacing.x);
  checkpoints.identify("background", model.background.value_or(-infinity));
  checkpoints.identify("saturation", model.saturation.value_or(-infinity));
  identify_psf(checkpoints, model.psf.value_or(Psf(1, 1, {1})));
}

/// What the callback sees while lambda is being chosen.
class NoProgress final : public Progress {
 public:
  explicit NoProgress(const Job& job) : job_(job) {}

  Counts counts() const override { return {}; }
  double L() const override { return 0; }
  double seconds() const override { return job_.working_seconds(); }
  double gradient_norm() const override { return std::numeric_limits<double>::quiet_NaN(); }
  double objective() override { return gradient_norm(); }
  std::optional<double> gap() override { return std::nullopt; }
  void store_iterate() override {}

 private:
  const Job& job_;
};

template <class Scalar>
class Restorer {
 public:
  Restorer(const Launcher& launcher, Job& job, const ImageShape& shape, const RestoreModel& model,
           const RestoreSetting& setting, const ConstVector<Scalar>& picture)
      : launcher_(launcher),
        job_(job),
        budget_(job),
        model_(model),
        setting_(setting),
        framing_(Framing::of(shape, setting.psf_box(), job.ranks())),
        lambdas_(shape.channels) {
    const auto host = on_host(launcher.exec(), picture);
    for (Index k = 0; k < shape.channels; ++k)
      channels_.push_back(calibrate(image_of(host.data()), k, model));
    units_ = units_of(channels_, model.is_rgb);
    for (Index k = 0; k < shape.channels; ++k)
      floors_.push_back(units_[k].value_of(channels_[k].background));
    observation_ = observe(launcher, framing_, picture, channels_, units_, setting.psf.has_value());
  }

  Result run(const Vector<Scalar>& out) {
    const auto state =
        job_.checkpoints().enlist("restore", [this](const Archive& archive) { persist(archive); });
    choose_lambdas();
    release_freed_pages();
    RestoreProblem<Scalar> problem(launcher_, setting_, framing_, observation_, floors_);
    const Vector<Units> units = upload(launcher_.exec(), "acgm::restore::units", units_);
    const auto store = [&](const Launcher& on, const ConstVector<Scalar>& u) {
      problem.write_picture(on, u, units, out);
      VectorOps<Scalar>::copy(on, u, problem.y());
    };
    problem.write_start(launcher_, problem.y());
    if (stage_ == Stage::choose) {
      store(launcher_, problem.y());
      fence(launcher_.exec(), "acgm::restore::store");
      Result stopped;
      stopped.status = *job_.limit();
      return stopped;
    }

    problem.set_lambdas(launcher_, lambdas_);
    if (stage_ == Stage::estimate) {
      const Options rough = rough_options(next_options(), framing_,
                                          *std::min_element(lambdas_.begin(), lambdas_.end()));
      budget_.add(run_restoration<Scalar>(launcher_, problem, {false, store, out}, rough, job_));
      if (!has_ended(budget_.total()) || budget_.limit()) return ended_early();
      problem.adapt_to_estimate(launcher_);
      stage_ = Stage::refine;
    }

    const auto weights = job_.checkpoints().enlist(
        "prior", [&](const Archive& archive) { problem.persist_weights(launcher_, archive); });
    const bool has_gap = problem.strong_convexity() > 0;
    Options options = next_options();
    options.tolerance =
        options.tolerance.value_or(has_gap ? default_restore_gap : default_tolerance_without_gap);
    budget_.add(run_restoration<Scalar>(launcher_, problem, {has_gap, store, out}, options, job_));
    if (budget_.total().converged()) keep_flux(launcher_, problem, channels_, units_, out);
    return budget_.total();
  }

  std::vector<RestoredChannel> findings() const {
    const auto if_finite = [](double level) {
      return std::isfinite(level) ? std::optional(level) : std::nullopt;
    };
    std::vector<RestoredChannel> found;
    for (std::size_t k = 0; k < channels_.size(); ++k) {
      const Calibration& channel = channels_[k];
      found.push_back({channel.noise, channel.curve.gain, lambdas_[k] * units_[k].unit,
                       if_finite(channel.background), if_finite(channel.saturation)});
    }
    return found;
  }

  void add_warnings(std::vector<std::string>& warnings) const {
    if (!setting_.psf || !(misfit_ > most_misfit)) return;
    std::ostringstream text;
    text.precision(2);
    text << "through this PSF no scene gives the picture: the misfit is " << std::fixed << misfit_
         << " times the noise, so expect ringing; the PSF may be too wide, or the noise correlated";
    warnings.push_back(text.str());
  }

 private:
  /// The numbers are part of the checkpoint format.
  enum class Stage { choose, estimate, refine };

  template <class Value>
  HostImage<Value> image_of(const Value* samples) const {
    return {job_.ranks(), framing_.picture, samples};
  }

  /// Leaves the stage as it is if a limit is reached. A lambda of zero is still to be chosen.
  void choose_lambdas() {
    if (stage_ != Stage::choose) return;
    job_.checkpoints().resumed();
    const auto values = on_host(launcher_.exec(), observation_.values);
    const auto weights = on_host(launcher_.exec(), observation_.weights);
    const Index count = framing_.picture.stacks;
    const Index pictures = model_.is_rgb ? count / 3 : count;
    for (Index first = 0; first < pictures; ++first) {
      if (lambdas_[first] > 0) continue;
      RiskData<Scalar> data{
          image_of(values.data()), image_of(weights.data()), {}, {}, model_.has_correlated_noise};
      for (Index k = first; k < count; k += pictures) {
        data.stacks.push_back(k);
        data.floors.push_back(floors_[k]);
      }
      const std::vector<double> best = least_risky_lambdas(data);
      if (job_.limit()) return;
      for (const Index k : data.stacks)
        lambdas_[k] =
            model_.strength *
            (k == first ? best.front() : std::max(least_chroma_factor * best.front(), best.back()));
    }
    stage_ = Stage::estimate;
  }

  /// Of grey, or of luma and chroma.
  std::vector<double> least_risky_lambdas(const RiskData<Scalar>& data) {
    RiskEstimator<Scalar> estimate_risks(launcher_, setting_, data);
    const Index first = data.stacks.front();
    const double range = std::max(channels_[first].range / units_[first].unit, 1.0);
    const double least = setting_.psf ? least_lambda_in_ranges / range : 0;
    std::vector<LambdaSearch> searches{LambdaSearch(setting_.psf ? 0.1 : 0.7, least)};
    if (model_.is_rgb && !model_.has_correlated_noise)
      searches.emplace_back(least_chroma_factor * searches[0].next(), least);
    while (true) {
      std::vector<double> lambdas;
      bool is_done = true;
      for (const LambdaSearch& search : searches) {
        lambdas.push_back(search.next());
        is_done = is_done && search.is_done();
      }
      if (is_done) misfit_ = std::max(misfit_, job_.ranks().max(estimate_risks.least_misfit()));
      if (is_done || job_.limit()) return lambdas;
      std::vector<double> risks = estimate_risks(lambdas);
      job_.ranks().broadcast(risks);
      for (std::size_t k = 0; k < searches.size(); ++k) searches[k].record(risks[k]);

      NoProgress progress(job_);
      if (job_.options().callback) job_.options().callback(progress);
      job_.ranks().agree();
      job_.after_iteration(/*is_out_of_iterations=*/false);
    }
  }

  Options next_options() {
    return budget_.next_options({[](Progress& run) { return run.gap(); },
                                 [](Progress& run) { run.store_iterate(); },
                                 [](Progress& /*run*/) { return false; }});
  }

  Result ended_early() const {
    Result result = budget_.total();
    if (result.status != Status::failed) result.status = budget_.limit().value_or(result.status);
    result.criterion = Criterion::none;
    return result;
  }

  void persist(const Archive& archive) {
    archive.field("stage", stage_);
    archive.field("lambdas", lambdas_);
    archive.field("misfit", misfit_);
    if (archive.is_loading() &&
        (lambdas_.size() != channels_.size() || stage_ > Stage::refine || stage_ < Stage::choose))
      archive.refuse("the checkpoint's lambdas are not those of the picture");
  }

  Launcher launcher_;
  Job& job_;
  Budget budget_;
  const RestoreModel& model_;
  const RestoreSetting& setting_;
  Framing framing_;
  std::vector<Calibration> channels_;
  std::vector<Units> units_;
  std::vector<double> floors_;
  Observation<Scalar> observation_;
  Stage stage_ = Stage::choose;
  std::vector<double> lambdas_;  ///< In units of the noise.
  double misfit_ = 0;            ///< The same. Of the channel that is fitted worst.
};

}  // namespace

template <class Scalar>
Restoration restore_with(const Launcher& launcher, const ImageShape& shape,
                         const ConstVector<Scalar>& picture, const Vector<Scalar>& out,
                         const RestoreModel& given, const Options& options, const Ranks& ranks) {
  const ScopedRegion region("acgm::restore");
  Job job(launcher.exec(), ranks, options, rules_of(options), "restore", epsilon_of<Scalar>);
  check_and_identify_image(launcher, job, shape, picture, out, /*may_have_gaps=*/true);
  validate(shape, given);
  if (job.checkpoints().are_used()) identify_model(job.checkpoints(), given);

  Restoration restoration;
  RestoreModel model = given;
  // A bound, or an L1 norm, holds for each of red, green and blue, and not for their mixtures.
  if (model.background || model.prior == Prior::points) model.is_rgb = false;
  if (model.psf) model.psf = cleaned(*model.psf, restoration.warnings);
  if (model.psf && model.psf->weights().size() == 1) model.psf.reset();
  RestoreSetting setting{std::nullopt, model.prior, model.spacing, model.is_rgb};
  if (model.psf) setting.psf = Taps::of(*model.psf);

  Restorer<Scalar> restorer(launcher, job, shape, model, setting, picture);
  restoration.result = job.finish(restorer.run(out));
  restoration.channels = restorer.findings();
  restorer.add_warnings(restoration.warnings);
  return restoration;
}

template <class Scalar>
Restoration restore_vector(const ExecutionSpace& exec, const Communicator& communicator,
                           const ImageShape& shape, const ConstVector<Scalar>& picture,
                           const Vector<Scalar>& out, const RestoreModel& model,
                           const Options& options) {
  return restore_with(Launcher(exec), shape, picture, out, model, options, Ranks(communicator));
}

template Restoration restore_with(const Launcher&, const ImageShape&, const ConstVector<double>&,
                                  const Vector<double>&, const RestoreModel&, const Options&,
                                  const Ranks&);
template Restoration restore_with(const Launcher&, const ImageShape&, const ConstVector<float>&,
                                  const Vector<float>&, const RestoreModel&, const Options&,
                                  const Ranks&);
template Restoration restore_vector(const ExecutionSpace&, const Communicator&, const ImageShape&,
                                    const ConstVector<double>&, const Vector<double>&,
                                    const RestoreModel&, const Options&);
template Restoration restore_vector(const ExecutionSpace&, const Communicator&, const ImageShape&,
                                    const ConstVector<float>&, const Vector<float>&,
                                    const RestoreModel&, const Options&);

}  // namespace acgm::detail
