// Every entry in the list of losses: its stated properties, its derivatives, its gap, and a fit.
#include <acgm/acgm.hpp>

#include "problems/losses/catalogue.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/linear_models.hpp"

namespace acgm::test::loss_catalogue_tests {
namespace {

Values targets_of(TargetKind kind) {
  if (kind == TargetKind::two_classes) return {-1, 1};
  if (kind == TargetKind::positive) return {0.5, 3};
  return kind == TargetKind::non_negative ? Values{0, 0.5, 3} : Values{-2, 0, 0.75};
}

/// Each listed loss of one score, and those with a parameter also at two other values of it.
std::vector<LossFunction> all_losses() {
  std::vector<LossFunction> all;
  for (const detail::ListedLoss& listed : detail::listed_losses()) {
    if (listed.targets == TargetKind::many_classes) continue;
    all.push_back(LossFunction::named(listed.name));
    if (!listed.parameter) continue;
    const detail::LossParameter& parameter = *listed.parameter;
    for (const double factor : {0.37, 4.1}) {
      const double inside = std::min(factor * parameter.default_value,
                                     (parameter.default_value + parameter.most) / 2);
      all.push_back(LossFunction::named(listed.name, std::max(inside, parameter.least)));
    }
  }
  return all;
}

/// sup_z y z - loss(z, b), by ternary search.
double conjugate(const LossFunction& loss, double y, double b) {
  const auto gain = [&](double z) { return y * z - loss(z, b).value; };
  double low = -120;
  double high = 120;
  for (int step = 0; step < 200; ++step) {
    const double third = (high - low) / 3;
    gain(low + third) < gain(high - third) ? low += third : high -= third;
  }
  return gain(low);
}

double gap_of_row(const detail::LossDefinition& definition, double z, double b, double s) {
  const auto row = to_device<double>({z, b, 1});
  const detail::LossRows<double> rows{1, row, row.data() + 1, row.data() + 2, 0, row.data(), 0};
  return definition.single_score().gap(detail::Launcher(ExecutionSpace()), rows, s);
}

}  // namespace

TEST_CASE("Each listed loss has the derivatives, the gap and the properties that it states") {
  for (const LossFunction& loss : all_losses()) {
    const detail::LossDefinition& definition = loss.definition(detail::Internal());
    const auto& stated = definition.properties;
    bool always_attains = true;
    bool always_curves = true;
    for (const double b : targets_of(loss.targets())) {
      CAPTURE(loss.name(), stated.parameter.value_or(0), b);
      CHECK_THAT(definition.perfect_fit({b}, {1}, 0).value,
                 WithinAbs(-conjugate(loss, 0, b), 1e-7));
      always_attains = always_attains && loss(-30, b).slope <= 0 && loss(30, b).slope >= 0;
      for (const double z : {-4.3, -1.7, -0.3, 0.2, 0.9, 2.4}) {
        CAPTURE(z);
        const double h = 1e-6;
        const Derivatives at = loss(z, b);
        CHECK_THAT((loss(z + h, b).value - loss(z - h, b).value) / (2 * h),
                   WithinAbs(at.slope, 1e-6));
        CHECK_THAT((loss(z + h, b).slope - loss(z - h, b).slope) / (2 * h),
                   WithinAbs(at.curvature, 1e-6));
        CHECK((at.curvature >= 0 && at.curvature <= stated.max_curvature));
        always_curves = always_curves && at.curvature > 0;
        for (const double s : {0.0, 0.4, 0.98, 1.0}) {
          const double y = s * at.slope;
          const double exact = at.value + conjugate(loss, y, b) - y * z;
          // Tweedie's is an upper bound, which is tight near s = 1.
          const double slack = loss.name() == "tweedie" ? (1 - s) * exact : 0;
          CHECK_THAT(gap_of_row(definition, z, b, s),
                     WithinAbs(exact + slack / 2, slack / 2 + 1e-7));
        }
        CHECK(loss.mean(z) <= loss.mean(z + 0.1));
        if (loss.targets() == TargetKind::two_classes)
          CHECK_THAT(loss.mean(z) + loss.mean(-z), WithinAbs(1, 1e-15));
      }
    }
    CAPTURE(loss.name());
    CHECK(stated.attains_infimum == always_attains);
    CHECK((always_curves || !stated.is_strictly_convex));
  }
}

TEST_CASE("Each listed loss is fitted to a certified optimum") {
  for (const LossFunction& loss : all_losses()) {
    CAPTURE(loss.name());
    Random random(1);
    const Loss alike = loss.targets() == TargetKind::two_classes    ? Loss::logistic
                       : loss.targets() == TargetKind::non_negative ? Loss::poisson
                                                                    : Loss::squared;
    Samples samples = samples_for(random, random_matrix(random, 60, 8), alike);
    for (double& b : samples.b) b = loss.targets() == TargetKind::positive ? std::exp(b) : b;
    const LinearLoss f(loss, stored(samples.A, Storage::by_rows), to_device<double>(samples.b),
                       {true});
    const Fit fitted = fit(f, 8, {0.02});
    CHECK(fitted.result.criterion == Criterion::duality_gap);

    const Vector<double> gradient("gradient", 8);
    f.gradient(ExecutionSpace(), to_device<double>(fitted.x), gradient);
    const Values g = to_host(gradient);
    for (std::size_t j = 0; j < g.size(); ++j) {
      CHECK((fitted.x[j] == 0 ? std::abs(g[j]) - 0.02
                              : std::abs(g[j] + std::copysign(0.02, fitted.x[j]))) < 1e-4);
    }
  }
}

TEST_CASE("The enumerators name their losses, and a bad name or parameter is refused") {
  CHECK(LossFunction(Loss::squared).name() == "squared");
  CHECK(LossFunction(Loss::logistic).name() == "logistic");
  CHECK(LossFunction(Loss::huber).name() == "huber");
  CHECK(LossFunction(Loss::squared_hinge).name() == "squared-hinge");
  CHECK(LossFunction(Loss::poisson).name() == "poisson");
  CHECK(LossFunction::named("huber", 2)(5, 0).value == 8);
  CHECK_THROWS_WITH(LossFunction::named("cubic"), contains("no loss named 'cubic'"));
  CHECK_THROWS_WITH(LossFunction::named("huber", 0), contains("delta must be"));
  CHECK_THROWS_WITH(LossFunction::named("tweedie", 2.5), contains("power must be from 1 to 2"));
  CHECK_THROWS_WITH(LossFunction::named("squared", 1), contains("has no parameter"));
}

}  // namespace acgm::test::loss_catalogue_tests
