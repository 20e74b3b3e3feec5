// Which typed kernels can be joined, and the passes that they then share.
#include <algorithm>
#include <set>

#include "cells/flush_to_zero.hpp"
#include "systems/custom/joined_faces.hpp"

namespace brink {
namespace {

const TypedFaces& faces_of(const Joinable::Run& run) {
  return dynamic_cast<const TypedFaces&>(*run.kernel);
}

std::array<double, 2> ends_of(const Tile& whole) { return {whole.geometry.left, whole.right}; }

}  // namespace

JoinedPasses::Order::Order(const TypedFaces& faces) : all{&faces.to_lines_, &faces.states_} {
  if (faces.balanced_) std::ranges::copy(faces.balanced_->passes(), std::back_inserter(all));
  early = all.size();
  if (faces.stage_.ground.predicts) all.insert(all.end(), {&faces.own_fluxes_, &faces.shift_});
  all.push_back(&faces.fluxes_);
  std::ranges::copy(faces.stage_.passes(), std::back_inserter(all));
}

Shape JoinedPasses::shape_of(const TypedFaces& faces, const Pass& pass) {
  TileRows known = faces.stage_.fixed_rows();
  known.insert(known.end(), faces.sides_.x.begin(), faces.sides_.x.end());
  // There it only multiplies the grid's speed, which is 0.
  if (&pass == &faces.shift_) known.push_back(faces.stage_.drift_time());
  std::vector<bool> fixed;
  for (const auto& [row, offset] : pass.inputs())
    fixed.push_back(std::ranges::count(known, row.number, &TileRow::number) > 0);
  return {pass.program(), fixed};
}

Shape JoinedPasses::shape_at_ends(const TypedFaces& faces) {
  const std::size_t x = 2 * faces.stage_.terms.names.size();
  std::vector<bool> fixed(x + 2);
  fixed[x] = true;
  return {faces.at_end_, fixed};
}

/// WENO reads ghost cells. Jumps, shores and axes are mended one face at a time.
Shape::Key TypedFaces::shape(const Tile& whole) const {
  const terms::Ground& ground = stage_.ground;
  const auto is_axis = [&](double x) {
    return ground.area && is_zero(substitute(ground.area->formula, {{"x", x}}));
  };
  if (whole.count + 2 > most_tile_cells || ground.high_order || !ground.jumps.empty() ||
      (balanced_ && stage_.terms.dry) || std::ranges::any_of(ends_of(whole), is_axis)) {
    return {};
  }
  Shape::Key key = JoinedPasses::shape_at_ends(*this).key();
  key.insert(key.end(), {stage_.rows.count(), ground.area ? 1 : 0});
  for (const Pass* pass : JoinedPasses::Order(*this).all) {
    std::ranges::copy(JoinedPasses::shape_of(*this, *pass).key(), std::back_inserter(key));
    for (const auto& [row, offset] : pass->inputs()) key.insert(key.end(), {row.number, offset});
    for (const TileRow row : pass->outputs()) key.push_back(row.number);
  }
  return key;
}

std::vector<std::unique_ptr<JointKernel>> TypedFaces::join(std::span<const Run> runs) const {
  std::vector<const Run*> kinds;
  std::map<const Joinable*, std::pair<std::size_t, std::size_t>> places;
  std::vector<JoinedFaces::Member> members;
  std::size_t sites = 0;
  for (const Run& run : runs) {
    const auto [place, is_new] = places.try_emplace(run.kernel, kinds.size(), sites);
    members.push_back({run.whole, place->second.first, place->second.second});
    if (!is_new) continue;
    kinds.push_back(&run);
    sites += run.whole.count + 2;
  }
  const auto compiled = std::make_shared<const JoinedPasses>(kinds);
  std::vector<std::unique_ptr<JointKernel>> kernels;
  for (std::span<const JoinedFaces::Member> left = members; !left.empty();) {
    std::size_t count = 0;
    for (int taken = 0; count < left.size(); ++count) {
      taken += left[count].whole.count + 2;
      if (count > 0 && taken > JoinedFaces::room) break;
    }
    kernels.push_back(std::make_unique<JoinedFaces>(compiled, left.first(count)));
    left = left.subspan(count);
  }
  return kernels;
}

JoinedPasses::JoinedPasses(std::span<const Joinable::Run* const> kinds)
    : lead(faces_of(*kinds.front())) {
  [[maybe_unused]] const FlushToZero as_in_a_sweep{};
  const terms::TileStage& s = lead.stage_;
  TileRows read{lead.sides_.x[1]};
  if (s.ground.area)
    read.insert(read.end(), {s.width, s.face_speed, s.areas[0], s.areas[1], s.areas[2]});
  for (const TileRow row : read) geometry.emplace_back(row, std::vector<double>());
  for (const Joinable::Run* kind : kinds) {
    const Scratch scratch = locate(*kind);
    for (auto& [row, values] : geometry)
      values.insert(values.end(), scratch[row] - 1, scratch[row] + kind->whole.count + 1);
  }
  compile_cells(kinds);
  compile_ends(kinds);
  list_kept();
}

/// Fills the fixed rows as the run's own kernel does.
Scratch JoinedPasses::locate(const Joinable::Run& kind) {
  const TypedFaces& own = faces_of(kind);
  const terms::TileStage& s = own.stage_;
  const Scratch scratch = s.open(kind.whole);
  std::copy_n(scratch[s.x[2]] - 2, kind.whole.count + 2, scratch[own.sides_.x[0]] - 1);
  std::copy_n(scratch[s.x[0]] - 1, kind.whole.count + 2, scratch[own.sides_.x[1]] - 1);
  return scratch;
}

void JoinedPasses::compile_cells(std::span<const Joinable::Run* const> kinds) {
  const Order order(lead);
  for (std::size_t k = 0; k < order.all.size(); ++k) {
    const Pass& pass = *order.all[k];
    std::vector<double> values;
    std::vector<double> inputs(pass.inputs().size());
    for (const Joinable::Run* kind : kinds) {
      const Shape own = shape_of(faces_of(*kind), *Order(faces_of(*kind)).all[k]);
      const Scratch scratch = locate(*kind);
      for (int i = -1; i <= kind->whole.count; ++i) {
        std::ranges::transform(pass.inputs(), inputs.begin(), [&](const auto& input) {
          return scratch[input.first][i + input.second];
        });
        own.add_coefficients(inputs.data(), values);
      }
    }
    Exprs symbols;
    for (const auto& [row, offset] : pass.inputs()) symbols.push_back(row(offset));
    const Shape shape = shape_of(lead, pass);
    Pass& joined = passes.add(pass);
    joined.set(pass.outputs(), shape.formulas(symbols, of_cells.of(shape, values)));
    joined.compile();
  }
}

void JoinedPasses::compile_ends(std::span<const Joinable::Run* const> kinds) {
  Exprs symbols = values_of(faces);
  std::ranges::copy(values_of(states), std::back_inserter(symbols));
  std::vector<double> inputs(symbols.size());
  inputs.push_back(0);
  symbols.insert(symbols.end(), {Expr(), lead.stage_.time()});
  std::vector<double> values;
  for (const Joinable::Run* kind : kinds) {
    const Shape own = shape_at_ends(faces_of(*kind));
    for (const double x : ends_of(kind->whole)) {
      inputs.back() = x;
      own.add_coefficients(inputs.data(), values);
    }
  }
  const Shape shape = shape_at_ends(lead);
  Pass& joined = passes.add(at_ends);
  joined.set(forces, shape.formulas(symbols, of_ends.of(shape, values)));
  joined.compile();
}

void JoinedPasses::list_kept() {
  for (const TileRows& some : {of_cells.rows(), of_ends.rows(), least_jumps})
    kept.insert(kept.end(), some.begin(), some.end());
  for (const auto& [row, values] : geometry) kept.push_back(row);
  if (!lead.stage_.ground.predicts) return;
  // The predictor goes on from the faces that the stage without it has found.
  const Order order(lead);
  std::set<int> found;
  for (std::size_t k = 0; k < order.early; ++k) {
    for (const TileRow row : order.all[k]->outputs()) found.insert(row.number);
  }
  for (const Pass* pass : std::span(order.all).subspan(order.early)) {
    for (const auto& [row, offset] : pass->inputs()) {
      if (found.erase(row.number) > 0) kept.push_back(row);
    }
  }
}

}  // namespace brink
