/// @file
/// A fitted linear model, which predicts.
#pragma once

#include <acgm/losses.hpp>
#include <acgm/path.hpp>
#include <acgm/penalties.hpp>
#include <acgm/targets.hpp>

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace acgm {

/// A reason not to take a fitted model at face value.
struct Warning {
  /// Later releases may add kinds.
  enum class Kind {
    column_separates_classes,      ///< Its coefficient has no finite optimum. Penalise it.
    column_separates_zero_counts,  ///< The same, for counts.
    classes_are_separable,         ///< No coefficient is determined. Add a penalty.
    column_has_large_offset,       ///< Digits were lost. Subtract its mean, or use double.
    cross_validation_unfinished,   ///< A limit ended it, so the model is the path's last.
    cross_validation_chose_last,   ///< A lower PathOptions::ratio may find a better model.
    column_is_aliased,  ///< It is constant, or follows from earlier ones. Its coefficient is zero.
    cross_validation_chose_first,  ///< No weaker penalty did better on held-out rows.
    columns_differ_in_scale,       ///< Two penalised ones, by over 100 times. Standardise them.
  };

  Kind kind;
  std::vector<std::size_t> columns{};  ///< Those that it is about, counted from 0.

  /// The fact in words, given the name of the column or a list of those of all `columns`. By
  /// default they call the first column "column 1".
  std::string message(const std::string& column_name = "") const;
};

/// What a model says about some rows.
struct Predictions {
  /// A x + intercept + offset. The multinomial loss has one for each class, row by row.
  std::vector<double> scores;
  /// The loss's inverse link of each score: the expected target, or P(positive class). Empty for
  /// the multinomial loss.
  std::vector<double> means;
  /// Each row's likeliest class, as an index into LinearModel::classes. Empty without classes.
  std::vector<std::size_t> classes;
  /// Row by row, one for each class.
  std::vector<double> probabilities;
};

/// How well some rows are predicted. The means are weighted.
struct Score {
  double loss = 0;  ///< Its mean.
  /// 1 for a perfect fit, and 0 for the best intercept alone. For the squared loss it is R^2.
  /// Absent if the intercept alone is perfect.
  std::optional<double> deviance_explained{};
  std::optional<double> accuracy{};  ///< With classes.
};

/// What the rows of some Predictions really have. The last two lists may be empty.
struct Outcomes {
  std::vector<double> targets;  ///< As the loss takes them.
  std::vector<double> weights{};
  std::vector<double> offsets{};
};

/// What fit_model() returns. It holds no View, so it may outlive Kokkos.
struct LinearModel {
  LossFunction loss{Loss::squared};
  std::vector<double> coefficients{};
  double intercept = 0;
  std::vector<ClassLabel> classes{};  ///< In their order, so a negative class comes first.
  Result result{};                    ///< How the fit ended. Check it before using the model.
  std::vector<Warning> warnings{};
  Path path{};  ///< If one was fitted. The model is its best point, or else its last.
  std::vector<double> class_intercepts{};  ///< In place of `intercept`, for the multinomial loss.
  std::vector<double> column_means{};      ///< What replaces a NaN, if the fit filled them in.

  /// For this rank's rows of A. Throws std::invalid_argument for a wrong number of columns.
  template <class Scalar>
  Predictions predict(const ExecutionSpace& exec, const Operator<Scalar>& A,
                      const std::vector<double>& offsets = {}) const;

  /// The same, from scores that you have computed. This needs no running Kokkos.
  Predictions predict(std::vector<double> scores) const;

  /// Over the rows of all ranks. This needs no running Kokkos either.
  Score score(const Predictions& predictions, const Outcomes& outcomes,
              const Communicator& communicator = {}) const;
};

/// Minimises f + psi as minimize() does, from the coefficients `start` or else from zero. It checks
/// the data and the solution for warnings, which Result::seconds leaves out.
template <class Scalar>
LinearModel fit_model(const ExecutionSpace& exec, const LinearLoss<Scalar>& f,
                      const Regularizer<Scalar>& psi = PenaltyTerm<Scalar>(),
                      const Options& options = {}, const ColumnOptions& columns = {},
                      const std::vector<double>& start = {});

/// The same for a path, as fit_path() fits it.
template <class Scalar>
LinearModel fit_model(const ExecutionSpace& exec, const LinearLoss<Scalar>& f,
                      const Penalty& penalty, const PathOptions& path, const Options& options = {},
                      const ColumnOptions& columns = {});

}  // namespace acgm
