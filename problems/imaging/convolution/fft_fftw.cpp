// FFTW transforms one tile on each of Kokkos's threads.
#include "problems/imaging/convolution/fft.hpp"

#include <acgm/detail/launcher.hpp>

#include <fftw3.h>

#include <mutex>
#include <stdexcept>

namespace acgm::detail {
namespace {

/// Only the execution of a plan is thread-safe.
std::mutex planner_mutex;

template <class Scalar>
struct FftwCalls;

template <>
struct FftwCalls<double> {
  using Plan = fftw_plan;
  using Complex = fftw_complex;
  static constexpr auto plan_forward = fftw_plan_dft_r2c;
  static constexpr auto plan_backward = fftw_plan_dft_c2r;
  static constexpr auto forward = fftw_execute_dft_r2c;
  static constexpr auto backward = fftw_execute_dft_c2r;
  static constexpr auto destroy = fftw_destroy_plan;
};

template <>
struct FftwCalls<float> {
  using Plan = fftwf_plan;
  using Complex = fftwf_complex;
  static constexpr auto plan_forward = fftwf_plan_dft_r2c;
  static constexpr auto plan_backward = fftwf_plan_dft_c2r;
  static constexpr auto forward = fftwf_execute_dft_r2c;
  static constexpr auto backward = fftwf_execute_dft_c2r;
  static constexpr auto destroy = fftwf_destroy_plan;
};

template <class Scalar>
class Fftw final : public Fft<Scalar> {
 public:
  // A measured plan would differ from run to run, and so would its rounding.
  Fftw(const FftLayout& layout, Scalar* tiles) : pitch_(layout.tile_pitch()) {
    const std::vector<int> extents = layout.extents();
    const auto rank = static_cast<int>(extents.size());
    const std::lock_guard lock(planner_mutex);
    forward_ = Calls::plan_forward(rank, extents.data(), tiles, complex(tiles), FFTW_ESTIMATE);
    backward_ = Calls::plan_backward(rank, extents.data(), complex(tiles), tiles, FFTW_ESTIMATE);
    if (forward_ == nullptr || backward_ == nullptr)
      throw std::runtime_error("FFTW could not plan a transform");
  }

  ~Fftw() override {
    const std::lock_guard lock(planner_mutex);
    Calls::destroy(forward_);
    Calls::destroy(backward_);
  }

  Fftw(const Fftw&) = delete;
  Fftw& operator=(const Fftw&) = delete;

  void forward(const ExecutionSpace& exec, Scalar* tiles, Index count) const override {
    Launcher(exec).run({count, 1}, Forward{forward_, tiles, pitch_});
  }

  void backward(const ExecutionSpace& exec, Scalar* tiles, Index count) const override {
    Launcher(exec).run({count, 1}, Backward{backward_, tiles, pitch_});
  }

 private:
  using Calls = FftwCalls<Scalar>;

  template <bool IsForward>
  struct Transform {
    static constexpr const char* label = IsForward ? "acgm::fft::forward" : "acgm::fft::backward";
    typename Calls::Plan plan;
    Scalar* tiles;
    Index pitch;

    void operator()(Segment s) const {
      Scalar* const tile = tiles + s.row * pitch;
      IsForward ? Calls::forward(plan, tile, complex(tile))
                : Calls::backward(plan, complex(tile), tile);
    }
  };
  using Forward = Transform<true>;
  using Backward = Transform<false>;

  static typename Calls::Complex* complex(Scalar* tile) {
    return reinterpret_cast<typename Calls::Complex*>(tile);
  }

  Index pitch_;
  typename Calls::Plan forward_;
  typename Calls::Plan backward_;
};

}  // namespace

const char* fft_library() { return "FFTW"; }

template <class Scalar>
std::unique_ptr<Fft<Scalar>> make_fft(const FftLayout& layout, Index /*batch*/, Scalar* tiles) {
  return std::make_unique<Fftw<Scalar>>(layout, tiles);
}

template std::unique_ptr<Fft<double>> make_fft(const FftLayout&, Index, double*);
template std::unique_ptr<Fft<float>> make_fft(const FftLayout&, Index, float*);

}  // namespace acgm::detail
