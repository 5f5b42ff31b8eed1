#include "problems/linear_model/steppers/newton_prox.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace acgm::detail {

/// The state of one prox.
class NewtonProx::Search {
 public:
  Search(const NewtonProx& prox, const HostTerms& terms, double tau, const HostVector& y,
         const HostVector& t)
      : prox_(prox), factor_(prox.factor_), terms_(terms), tau_(tau), y_(y), t_(t), z_(y) {
    for (Index j = 0; j < size(); ++j) z_[j] = std::clamp(y[j], terms.lower[j], terms.upper[j]);
    adopt_factor();
    update_gradient();
  }

  HostVector run() {
    constexpr int most_rounds = 200;  // Each round descends, so the prox is at worst inexact.
    descend();
    for (int round = 0; round < most_rounds && release() && descend();) ++round;
    return std::move(z_);
  }

 private:
  /// An entry of the support, with its range between two breakpoints, and tau l1 times its sign.
  struct Member {
    Index entry;
    double low, high, slope;
  };

  Index size() const { return prox_.H_.rows; }
  double diagonal(Index j) const { return prox_.H_(j, j) + tau_ * terms_.l2[j]; }

  bool is_at_breakpoint(Index j) const {
    return z_[j] == terms_.lower[j] || z_[j] == terms_.upper[j] || (z_[j] == 0 && terms_.l1[j] > 0);
  }

  Member member_towards(Index j, double direction) const {
    const double slope = tau_ * terms_.l1[j];
    if (slope == 0) return {j, terms_.lower[j], terms_.upper[j], 0};
    if ((z_[j] != 0 ? z_[j] : direction) > 0)
      return {j, std::max(terms_.lower[j], 0.0), terms_.upper[j], slope};
    return {j, terms_.lower[j], std::min(terms_.upper[j], 0.0), -slope};
  }

  void join(const Member& member) {
    const Index j = member.entry;
    HostVector products;
    products.reserve(support_.size());
    for (const Member& other : support_) products.push_back(prox_.H_(j, other.entry));
    factor_.append(prox_.columns_[j], std::move(products), diagonal(j), prox_.ridge_);
    support_.push_back(member);
  }

  /// Makes the factor that of the support of z. It starts anew if tau or l2 has changed.
  void adopt_factor() {
    const std::vector<Index>& columns = prox_.columns_;
    std::vector<bool> is_member(size());
    for (Index place = factor_.size() - 1; place >= 0; --place) {
      const Index column = factor_.columns()[place];
      const Index j = std::lower_bound(columns.begin(), columns.end(), column) - columns.begin();
      if (j < size() && columns[j] == column && !is_member[j] && !is_at_breakpoint(j) &&
          diagonal(j) == factor_.diagonal()[place]) {
        support_.push_back(member_towards(j, 0));
        is_member[j] = true;
      } else {
        factor_.remove(place);
      }
    }
    std::reverse(support_.begin(), support_.end());
    for (Index j = 0; j < size(); ++j) {
      if (!is_member[j] && !is_at_breakpoint(j)) join(member_towards(j, 0));
    }
  }

  void update_gradient() {
    gradient_ = plus(prox_.H_.transposed_times(plus(z_, -1, y_)), 1, t_);
    for (Index j = 0; j < size(); ++j) gradient_[j] += tau_ * terms_.l2[j] * z_[j];
  }

  /// The fraction of its step that takes a member to the end of its range.
  double reach(const Member& member, double step) const {
    if (step == 0) return std::numeric_limits<double>::infinity();
    return ((step > 0 ? member.high : member.low) - z_[member.entry]) / step;
  }

  /// Moves to the optimum on the support, which sheds the entries that meet a breakpoint. Returns
  /// whether z has changed.
  bool descend() {
    const HostVector start = z_;
    HostVector pull;
    for (const Member& member : support_) pull.push_back(-gradient_[member.entry] - member.slope);
    for (double length = 0; length < 1;) {
      const HostVector step = factor_.solve(pull);
      length = 1;
      for (Index k = 0; k < factor_.size(); ++k)
        length = std::min(length, reach(support_[k], step[k]));
      for (Index k = factor_.size() - 1; k >= 0; --k) {
        const Member member = support_[k];
        double& entry = z_[member.entry];
        if (reach(member, step[k]) <= length) {
          entry = step[k] > 0 ? member.high : member.low;
          factor_.remove(k);
          support_.erase(support_.begin() + k);
          pull.erase(pull.begin() + k);
        } else {
          entry = std::clamp(entry + length * step[k], member.low, member.high);
          pull[k] *= 1 - length;
        }
      }
    }
    update_gradient();
    return z_ != start;
  }

  /// Lets the worst violators join. Correlated columns violate together, and few of them stay, so
  /// the support grows by at most a share. Returns false if there are none.
  bool release() {
    constexpr double resolution = 64 * std::numeric_limits<double>::epsilon();
    std::vector<bool> is_member(size());
    for (const Member& member : support_) is_member[member.entry] = true;
    std::vector<std::pair<double, Member>> violators;
    for (Index j = 0; j < size(); ++j) {
      if (is_member[j]) continue;
      for (const double direction : {-1.0, 1.0}) {
        const Member member = member_towards(j, direction);
        const double gain = -direction * (gradient_[j] + member.slope);
        if (gain > resolution * std::abs(member.slope) && reach(member, direction) > 0)
          violators.emplace_back(gain, member);
      }
    }
    std::stable_sort(violators.begin(), violators.end(),
                     [](const auto& a, const auto& b) { return a.first > b.first; });
    violators.resize(std::min(violators.size(), 8 + support_.size() / 4));
    for (const auto& violator : violators) join(violator.second);
    return !violators.empty();
  }

  const NewtonProx& prox_;
  SupportFactor& factor_;
  const HostTerms& terms_;
  double tau_;
  const HostVector& y_;
  const HostVector& t_;
  HostVector z_;
  HostVector gradient_;          ///< Of all but the l1 term.
  std::vector<Member> support_;  ///< In the factor's order.
};

NewtonProx::NewtonProx(SmallMatrix hessian, double ridge, std::vector<Index> columns,
                       SupportFactor& factor)
    : H_(std::move(hessian)), ridge_(ridge), columns_(std::move(columns)), factor_(factor) {
  for (Index j = 0; j < H_.rows; ++j) H_(j, j) += ridge;
}

HostVector NewtonProx::operator()(const HostTerms& terms, double tau, const HostVector& y,
                                  const HostVector& t) const {
  return Search(*this, terms, tau, y, t).run();
}

}  // namespace acgm::detail
