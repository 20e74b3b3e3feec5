#include "solver/sampling.hpp"

#include <algorithm>
#include <cmath>

#include "base/polynomial.hpp"
#include "parallel/exact_sum.hpp"

namespace brink {
namespace {

State totals(const Integrator& integrator, double first_length) {
  const Grid& grid = integrator.grid();
  const System& system = integrator.system();
  const double* faces = grid.faces();
  State sums = exact_sums({}, system.size(), grid.range().count,
                          [&](int m, std::int64_t first, int length, double* scratch) {
                            const double* raw = integrator.cells()[m] + first;
                            const bool relative = system.comoving() && m == 1;
                            if (faces == nullptr && !relative) return raw;
                            for (int j = 0; j < length; ++j) {
                              scratch[j] = relative ? integrator.conserved(first + j)[m] *
                                                          integrator.geometry().scale
                                                    : raw[j];
                              if (faces != nullptr)
                                scratch[j] *= faces[first + j + 1] - faces[first + j];
                            }
                            return static_cast<const double*>(scratch);
                          });
  for (double& sum : sums)
    sum = first_length * (faces != nullptr ? sum : sum / static_cast<double>(grid.cells()));
  return sums;
}

/// The value at a point, from the averages of the five cells about it.
class Gauge {
 public:
  Gauge(const Integrator& integrator, double y)
      : integrator_(integrator),
        y_(y),
        cell_(integrator.grid().cell_at(y)),
        count_(static_cast<int>(std::min<std::int64_t>(max_near, integrator.grid().cells()))),
        first_(integrator.end(0) == nullptr
                   ? cell_ - count_ / 2
                   : std::clamp<std::int64_t>(cell_ - count_ / 2, 0,
                                              integrator.grid().cells() - count_)) {}

  /// Adds this rank's cells to a list that the ranks will sum.
  void contribute(std::vector<double>& shared) const {
    const Grid& grid = integrator_.grid();
    for (int j = 0; j < count_; ++j) {
      const std::int64_t local = (first_ + j + grid.cells()) % grid.cells() - grid.range().first;
      const State q =
          local >= 0 && local < grid.range().count ? integrator_.conserved(local) : State{};
      shared.insert(shared.end(), q.begin(), q.begin() + integrator_.system().size());
    }
  }

  /// A quartic where that is asked for and the flow is smooth, else a line between the centres.
  [[nodiscard]] State read(const double*& shared, bool high_order) const {
    const System& system = integrator_.system();
    const int size = system.size();
    NearCells cells{};
    for (int j = 0; j < count_; ++j, shared += size) std::copy_n(shared, size, cells[j].begin());
    const auto spans = intervals();
    const int own = static_cast<int>(cell_ - first_);
    const int pair = std::clamp(spans[own].from + spans[own].to > 0 ? own - 1 : own, 0, count_ - 2);
    const bool smooth = high_order && count_ == max_near && smooth_cells(system, cells);
    const int from = smooth ? 0 : pair;
    const int used = smooth ? count_ : 2;
    const Vector weights = mean_weights(std::span(spans).subspan(from, used), {0, 0});
    State value = cells[own];
    for (int j = 0; j < used; ++j) {
      for (int m = 0; m < size; ++m) value[m] += weights[j] * (cells[from + j][m] - cells[own][m]);
    }
    // Beyond the last centre the line extrapolates, which is unsafe where it is steep.
    const bool steep =
        system.dry_end() && value[0] < 0.5 * std::min(cells[pair][0], cells[pair + 1][0]);
    return system.to_fields(system.admissible(value) && !steep ? value : cells[own]);
  }

 private:
  [[nodiscard]] std::array<Interval, max_near> intervals() const {
    const Grid& grid = integrator_.grid();
    double edge = grid.y(cell_) - y_;
    for (std::int64_t j = first_; j < cell_; ++j) edge -= grid.width(j);
    std::array<Interval, max_near> spans{};
    for (int j = 0; j < count_; ++j) {
      spans[j] = {edge, edge + grid.width(first_ + j)};
      edge = spans[j].to;
    }
    return spans;
  }

  const Integrator& integrator_;
  double y_;
  std::int64_t cell_;
  int count_;
  std::int64_t first_;
};

void contribute_end(const Integrator& integrator, int side, std::vector<double>& shared) {
  const End& end = *integrator.end(side);
  const std::size_t from = shared.size();
  shared.push_back(end.mode());
  for (std::size_t k = 0; k < end.law().states.size(); ++k)
    shared.push_back(end.state(static_cast<int>(k)));
  const State fields = end.fields(integrator.frame(side));
  shared.insert(shared.end(), fields.begin(), fields.begin() + integrator.system().size());
  for (int m = 0; m < integrator.system().size(); ++m)
    shared.push_back(integrator.crossed(side, m));
  if (!integrator.owns(side))
    std::fill(shared.begin() + static_cast<std::ptrdiff_t>(from), shared.end(), 0.0);
}

void read_end(const Integrator& integrator, int side, const double*& shared, EndSample& sample) {
  sample.mode = static_cast<int>(*shared++);
  for (std::size_t k = 0; k < integrator.end(side)->law().states.size(); ++k)
    sample.states.push_back(*shared++);
  for (int m = 0; m < integrator.system().size(); ++m) sample.fields[m] = *shared++;
  for (int m = 0; m < integrator.system().size(); ++m) sample.crossed[m] = *shared++;
}

}  // namespace

Sample take_sample(const Integrator& integrator, const Case& problem) {
  const Geometry& now = integrator.geometry();
  const bool periodic = integrator.end(0) == nullptr;
  const bool high_order = problem.scheme.reconstruction == Reconstruction::weno5;
  const auto inside = [&](double x) {
    return x >= integrator.position(0) && x <= integrator.position(1);
  };
  std::vector<Gauge> gauges;
  if (periodic) gauges.emplace_back(integrator, 0.0);
  for (const double x : problem.output.gauges) {
    if (inside(x)) gauges.emplace_back(integrator, std::min((x - now.left) / now.length, 1.0));
  }
  // Each value is zero on all ranks but one, so the sum is exact; adding 0 first turns -0 into 0.
  std::vector<double> shared;
  for (int side = 0; side < 2 && !periodic; ++side) contribute_end(integrator, side, shared);
  for (const Gauge& gauge : gauges) gauge.contribute(shared);
  for (double& value : shared) value += 0.0;
  ranks::sum(shared);

  Sample sample{.time = now.time,
                .totals = totals(integrator, problem.domain.right - problem.domain.left)};
  const double* next = shared.data();
  auto gauge = gauges.begin();
  if (periodic) sample.ends[0].fields = sample.ends[1].fields = (gauge++)->read(next, high_order);
  for (int side = 0; side < 2; ++side) {
    sample.ends[side].x = integrator.position(side);
    sample.ends[side].xdot = integrator.frame(side).speed + 0.0;
    if (!periodic) read_end(integrator, side, next, sample.ends[side]);
  }
  for (const double x : problem.output.gauges) {
    auto& value = sample.gauges.emplace_back();
    if (inside(x)) value = (gauge++)->read(next, high_order);
  }
  return sample;
}

}  // namespace brink
