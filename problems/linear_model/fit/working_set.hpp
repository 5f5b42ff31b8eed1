// The data of a subproblem: a copy or a Gram matrix of its columns, and their coefficients.
#pragma once

#include <acgm/detail/launcher.hpp>

#include "core/checkpoint/archive.hpp"
#include "problems/linear_model/fit/subproblem.hpp"
#include "problems/linear_model/objective/gram.hpp"
#include "problems/linear_model/objective/loss_on_rows.hpp"
#include "problems/linear_model/objective/scaled_columns.hpp"

#include <memory>
#include <optional>
#include <vector>

namespace acgm::detail {

template <class Scalar>
class WorkingSet {
 public:
  /// A and g must outlive this.
  WorkingSet(const Launcher& launcher, const ScaledColumns<Scalar>& A, const RowLoss<Scalar>& g);

  /// Whether a Gram matrix fits the memory, and costs less than so many passes over its columns.
  bool is_gram_worthwhile(const std::vector<Index>& columns, double passes) const;
  bool gram_fits(Index count) const;
  bool copy_fits(const std::vector<Index>& columns) const;
  /// Those that the matrix stores, on all ranks.
  double entries_in(const std::vector<Index>& columns) const;

  /// Whether Gram matrices can be used at all.
  bool has_gram() const { return g_.loss().is_least_squares && Gram<Scalar>::applies(A_); }

  /// Builds the data unless it has it already, and gathers the columns' entries of u. For
  /// Storage::in_place it holds nothing.
  void select(const Subproblem& subproblem, const ConstVector<Scalar>& u);
  void clear();
  /// Writes all of u, with zeros outside the columns. Does nothing for Storage::in_place.
  void scatter(const Vector<Scalar>& u) const;

  Storage storage() const {
    return copy_ ? Storage::copy : gram_ ? Storage::gram : Storage::in_place;
  }
  const std::vector<Index>& columns() const { return columns_; }
  /// On all ranks.
  Index rows() const { return rows_; }
  const LossTerm<Scalar>& f() const;
  const Vector<Scalar>& u() const { return u_; }
  // Each is null for another storage.
  const LossOnRows<Scalar>* copy() const { return copy_ ? &*copy_ : nullptr; }
  const std::shared_ptr<const Gram<Scalar>>& gram() const { return gram_; }

  /// The Gram matrix of all columns, which is kept once it has been made. Null until then.
  const Gram<Scalar>* full_gram() const { return full_gram_.get(); }
  void make_full_gram();
  std::vector<Index> all_columns() const;

  /// `subproblem` is the one that was selected, or after loading the one to select.
  void persist(const Archive& archive, Subproblem& subproblem);

 private:
  void build(const Subproblem& subproblem);
  const Gram<Scalar>* known() const { return full_gram_ ? full_gram_.get() : gram_.get(); }

  Launcher launcher_;
  const ScaledColumns<Scalar>& A_;
  const RowLoss<Scalar>& g_;
  Index rows_;
  std::vector<Index> columns_;
  Vector<Index> device_columns_;
  Vector<Scalar> u_;
  std::optional<LossOnRows<Scalar>> copy_;
  std::shared_ptr<const Gram<Scalar>> gram_;
  std::shared_ptr<const Gram<Scalar>> full_gram_;
};

extern template class WorkingSet<double>;
extern template class WorkingSet<float>;

}  // namespace acgm::detail
