#include "brink/solver/simulation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "solver/cycle_control.hpp"
#include "solver/placed_system.hpp"
#include "solver/sampling.hpp"
#include "systems/registry.hpp"

namespace brink {
namespace {

constexpr double nowhere = std::numeric_limits<double>::quiet_NaN();

}  // namespace

std::string Event::name() const { return node.empty() ? side_name(end) : node; }

std::string Event::place() const {
  return node.empty() ? "the " + name() + " end" : "the node '" + node + "'";
}

struct Simulation::Parts {
  Parts(Case given, const Communicator& ranks)
      : problem(std::move(given)), network(ranks, problem), control(problem, network) {
    if (problem.adapt.levels > 0) cycles.emplace(problem, network, control);
  }

  /// The reach of a cell, and the cell's place among this rank's of that reach.
  [[nodiscard]] std::pair<const Reach&, std::int64_t> find(std::int64_t j) const {
    const HeldReach& held = all.holder(j);
    return {held.reach, j - held.first - held.reach.grid().range().first};
  }

  Case problem;
  Network network;
  const Assembly& all = network.parts();
  StepControl control;
  std::optional<CycleControl> cycles;
};

Simulation::Simulation(const Case& problem, const Communicator& communicator)
    : parts_(std::make_unique<Parts>(problem, communicator)) {}

Simulation::~Simulation() = default;

double Simulation::bytes_per_cell(const Case& problem) {
  constexpr auto word = static_cast<double>(sizeof(double));
  if (!problem.network) {
    const auto system = system_of(problem);
    return word *
           (Plan(problem, *system).buffers * system->rows() + (problem.domain.faces ? 1 : 0));
  }
  // Measured. A reach's ports keep their views of each stage, and like reaches share a system.
  constexpr double a_stage = 4e3;
  const NetworkNames named(problem);
  const bool together = named.first->point_programs != nullptr;
  const double a_reach = together ? 22e3 : 16e3;
  const auto gives = [&](std::string_view key) {
    return std::ranges::any_of(problem.settings,
                               [&](const auto& one) { return one.first.ends_with(key); });
  };
  const double a_kind = (gives("system.balance")  ? 430e3
                         : named.first->has_terms ? 90e3
                                                  : 30e3) +
                        (together && gives("system.flux") ? 60e3 : 0);
  const auto& reaches = problem.network->reaches;
  const double stages = ssp_tableau(problem.scheme.rk_order).size() + 1;
  const double kinds = std::ranges::max(reaches, {}, &ReachSpec::kind).kind + 1;
  const double fixed =
      static_cast<double>(reaches.size()) * (a_reach + stages * a_stage) + kinds * a_kind;
  // Set-up and output each need one more copy.
  const int copies = Plan(problem, PlanNeeds{.predicts = false}).buffers + 1;
  return word * copies * named.most_rows + fixed / static_cast<double>(problem.domain.cells);
}

/// The leaves, a copy of them that is sent to other ranks, the faces of those and the next, and the
/// levels, which together have twice the cells of the finest. Each has room to grow by a quarter.
double Simulation::most_bytes(const Case& problem) {
  const auto cells = static_cast<double>(problem.domain.cells);
  const double unhalved = bytes_per_cell(problem) * cells;
  if (problem.adapt.levels == 0) return unhalved;
  constexpr int most_buffers = 3;
  const int rows = problem.network ? NetworkNames(problem).most_rows : system_of(problem)->rows();
  const double words = 1.25 * (2 + 2 * most_buffers) * rows + 2;
  return unhalved + sizeof(double) * words * std::ldexp(cells, problem.adapt.levels);
}

int Simulation::step(double limit, int request) {
  return parts_->cycles ? parts_->cycles->step(limit, request)
                        : parts_->control.step(limit, request);
}

void Simulation::advance_to(double target) {
  while (time() < target) step(target);
}

const Case& Simulation::problem() const { return parts_->problem; }
const Communicator& Simulation::communicator() const { return parts_->all.ranks; }
const System& Simulation::system() const { return *parts_->all.system; }
const Names& Simulation::names() const { return parts_->all.names; }
const std::vector<std::string>& Simulation::notices() const {
  return parts_->all.plan.value().notices;
}
double Simulation::time() const { return parts_->network.step().from.value; }
double Simulation::next_step() const {
  return parts_->cycles ? parts_->cycles->next_step() : parts_->control.next_step();
}
std::int64_t Simulation::steps() const {
  return parts_->cycles ? parts_->cycles->cycles() : parts_->control.steps();
}
std::int64_t Simulation::rejected_steps() const {
  return parts_->cycles ? parts_->cycles->rejected_cycles() : parts_->control.rejected_steps();
}
const std::vector<Event>& Simulation::events() const { return parts_->control.events; }
const Costs& Simulation::costs() const { return parts_->network.step().costs; }
void Simulation::measure_costs() { parts_->network.measure_costs(); }

ranks::Range Simulation::range() const {
  if (!problem().network) return parts_->all.reaches.front().reach.grid().range();
  if (communicator().count() > 1)
    throw RunError("a rank's cells of a network are not one range: use Simulation::reaches()");
  return {0, cells()};
}

std::int64_t Simulation::cells() const {
  return parts_->cycles ? parts_->all.grids->cells() : problem().domain.cells;
}

int Simulation::level(std::int64_t j) const {
  const HeldReach& held = parts_->all.holder(j);
  return held.reach.grid().level(j - held.first);
}

std::vector<ReachCells> Simulation::reaches() const {
  std::vector<ReachCells> list;
  for (const HeldReach& held : parts_->all.reaches) {
    const Grid& grid = held.reach.grid();
    list.push_back({held.number,
                    &held.reach.system(),
                    {held.first, grid.cells()},
                    {held.first + grid.range().first, grid.range().count},
                    {held.reach.position(left_side), held.reach.position(right_side)}});
  }
  return list;
}

double Simulation::face(std::int64_t j) const {
  const HeldReach& held = parts_->all.holder(j);
  return held.reach.frame(held.reach.grid().y(j - held.first)).x;
}

std::array<double, 2> Simulation::faces(std::int64_t j) const {
  const HeldReach& held = parts_->all.holder(j);
  const auto at = [&](std::int64_t face) { return held.reach.frame(held.reach.grid().y(face)).x; };
  return {at(j - held.first), at(j - held.first + 1)};
}

State Simulation::conserved(std::int64_t j) const {
  const auto [reach, place] = parts_->find(j);
  return reach.conserved(place);
}

void Simulation::write_profiles(ranks::Range cells, std::span<double* const> rows) const {
  if (cells.count == 0) return;
  if (problem().network) {
    for (std::int64_t j = cells.first; j < cells.end(); ++j) {
      const auto [left, right] = faces(j);
      const Columns& columns = parts_->all.columns_of(parts_->all.holder(j).number);
      const State values = columns.spread(fields(j), conserved(j));
      rows[0][j - cells.first] = 0.5 * (left + right);
      for (std::size_t m = 1; m < rows.size(); ++m) rows[m][j - cells.first] = values[m - 1];
    }
    return;
  }
  double left_face = face(cells.first);
  for (std::int64_t j = 0; j < cells.count; ++j) {
    const double right_face = face(cells.first + j + 1);
    rows[0][j] = 0.5 * (std::exchange(left_face, right_face) + right_face);
  }
  const Reach& reach = parts_->all.reaches.front().reach;
  const System& system = reach.system();
  if (system.presentation != nullptr) {
    for (std::int64_t j = 0; j < cells.count; ++j) {
      const State shown = fields(cells.first + j);
      const State q = conserved(cells.first + j);
      auto row = rows.begin() + 1;
      for (int m = 0; m < system.size(); ++m) (*row++)[j] = shown[m];
      for (const int m : names().also) {
        if (row != rows.end()) (*row++)[j] = q[m];
      }
    }
    return;
  }
  const bool relative = system.grid_frame != nullptr;
  const double scale = reach.geometry().scale;
  const std::int64_t first = cells.first - range().first;
  const auto outputs = rows.subspan(1);
  // A batch of states is filled before any is read, which spares each call a stalled load.
  std::array<State, 16> batch{};
  for (std::int64_t done = 0; done < cells.count; done += std::ssize(batch)) {
    const std::int64_t count = std::min<std::int64_t>(std::ssize(batch), cells.count - done);
    for (std::size_t m = 0; m < outputs.size() && !relative; ++m) {
      const double* stored = reach.cells()[m] + first + done;
      for (int j = 0; j < count; ++j) batch[j][m] = stored[j] / scale;
    }
    for (int j = 0; j < count && relative; ++j) batch[j] = reach.conserved(first + done + j);
    for (int j = 0; j < count; ++j) {
      const State values = system.to_fields(batch[j]);
      for (std::size_t m = 0; m < outputs.size(); ++m) outputs[m][done + j] = values[m];
    }
  }
}

State Simulation::fields(std::int64_t j) const {
  const auto [reach, place] = parts_->find(j);
  const System& own = reach.system();
  if (own.presentation == nullptr) return own.to_fields(reach.conserved(place));
  const auto [left, right] = faces(j);
  return own.shown(reach.conserved(place), {left, right, time()});
}

State Simulation::to_fields(const State& conserved) const {
  return system().shown(conserved, {nowhere, nowhere, time()});
}

State Simulation::to_conserved(const State& fields) const {
  return system().unshown(fields, nowhere, time());
}

Sample Simulation::sample() const {
  return problem().network ? sample_network(parts_->all) : sample_domain(parts_->all);
}

std::vector<double> Simulation::saved_state() const {
  std::vector<double> state{state_layout};
  for (const auto& part : {parts_->control.save(), parts_->network.save()}) {
    state.insert(state.end(), part.begin(), part.end());
  }
  if (parts_->cycles) std::ranges::copy(parts_->cycles->save(), std::back_inserter(state));
  return state;
}

std::span<double> Simulation::raw_cells(int variable) {
  if (problem().network) throw RunError("a network has raw cells only for each of its reaches");
  return raw_cells(reaches().front(), variable);
}

std::span<double> Simulation::raw_cells(const ReachCells& cells, int variable) {
  return {parts_->all.holder(cells.mine.first).reach.cells().at(variable),
          static_cast<std::size_t>(cells.mine.count)};
}

void Simulation::restore_grid(const std::vector<double>& state) {
  if (parts_->cycles) parts_->cycles->reshape(state);
}

void Simulation::restore(const std::vector<double>& state, std::vector<Event> events) {
  const std::span<const double> own = parts_->cycles ? CycleControl::without_grid(state) : state;
  if (own.size() <= parts_->control.save().size() || (state[0] != 1 && state[0] != state_layout)) {
    throw InputError("the checkpoint does not fit this case");
  }
  const std::span<const double> rest = own.subspan(1);
  parts_->control.restore(rest);
  parts_->network.restore(rest.subspan(parts_->control.save().size()), static_cast<int>(state[0]));
  if (parts_->cycles) parts_->cycles->restore();
  parts_->network.show_cells();
  parts_->control.events = std::move(events);
}

}  // namespace brink
