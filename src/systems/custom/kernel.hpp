#pragma once

#include "brink/formula/rows.hpp"
#include "brink/internal/cells/general_kernel.hpp"
#include "cells/kernels.hpp"
#include "systems/custom/fused_passes.hpp"

namespace brink::bulk {

/// The rules of general_kernel.hpp, from formulas in the variables, x and t.
struct FormulaRules {
  int variables = 0;
  unsigned positives = 0;  ///< One bit a variable.
  const Program* flux = nullptr;
  const Program* source = nullptr;
  const FusedPasses* fused = nullptr;
  bool placeless = false;  ///< Whether no formula reads x or t.

  [[nodiscard]] int size() const { return variables; }
  [[nodiscard]] bool has_source() const { return source != nullptr; }
  [[nodiscard]] bool positive(int m) const { return ((positives >> m) & 1U) != 0; }

  template <class V>
  [[gnu::noinline]] void fluxes(const Rows& q, double* x, double* t, const OutputRows& out,
                                int count) const {
    evaluate_rows<V>(*flux, joined<V>(q, variables, x, t).data(), out.data(), count);
  }

  template <class V>
  [[gnu::noinline]] void net_fluxes(const Rows& low, const Rows& high, double* x, double* t,
                                    const Rows& out, int count) const {
    std::array<const double*, 2 * max_fields + 3> in{x, x + 1, t};
    for (int m = 0; m < variables; ++m) {
      in[3 + m] = low[m];
      in[3 + variables + m] = high[m];
    }
    evaluate_rows<V>(fused->net_flux, in.data(), out.data(), count);
  }

  template <class V>
  [[gnu::noinline]] void sources(const Rows& q, double* x, double* t, const OutputRows& out,
                                 int count) const {
    evaluate_rows<V>(*source, joined<V>(q, variables, x, t).data(), out.data(), count);
  }

  /// Fills work.low and work.high, and with a source work.primitive, by FusedPasses::faces.
  template <class V>
  void predict_lines(const Tile& tile, const Workspace& work, const GeneralRows<V>& rows) const {
    const int count = rows.padded(tile.count + 2);
    const double half = 0.5 * tile.dt;
    const std::array steps{V(half), V(half / tile.geometry.length / tile.spacing)};
    for (int k = has_source() ? 0 : 1; k < 2; ++k) {
      double* const row = work.single[1 + k];
      for (int i = 0; i < count; i += lanes<V>) put(row + i, steps[k]);
    }
    const Mesh<V> mesh(tile);
    for (int i = 0; i <= count && !placeless; i += lanes<V>) {
      put(rows.x + i, mesh.x_within(i - 1, tile.between_ends == 0));
      put(work.single[0] + i, mesh.centre_within(i - 1, tile.between_ends == 0));
      put(rows.t + i, V(tile.geometry.time));
    }
    std::array<const double*, 3 * max_fields + 6> in;
    std::array<double*, std::size_t{3} * max_fields> out;
    const std::array singles{rows.x, rows.x + 1,     work.single[0],
                             rows.t, work.single[1], work.single[2]};
    for (int k = 0; k < 6; ++k) in[k] = singles[k];
    for (int m = 0; m < variables; ++m) {
      const std::array nodes{work.low[m], work.high[m], work.primitive[m]};
      for (int k = 0; k < 3; ++k) {
        in[6 + k * variables + m] = tile.in[m] + k - 2;
        out[k * variables + m] = nodes[k] - 1;
      }
    }
    evaluate_rows<V>(fused->faces, in.data(), out.data(), count);
    mirror_ends<V>(tile, work, 0, variables);
  }

  /// Fills work.flux by FusedPasses::flux, and returns the largest speed over width.
  template <class V>
  [[nodiscard]] double still_fluxes(const Tile& tile, const Workspace& work,
                                    const GeneralRows<V>& rows,
                                    const ProbedFaces<V>& probed) const {
    std::array<const double*, 2 * max_fields + 2> in;
    in[0] = rows.x;
    in[1] = rows.t;
    for (int m = 0; m < variables; ++m) {
      in[2 + m] = work.high[m] - 1;
      in[2 + variables + m] = work.low[m];
    }
    double* const speeds = work.single[0];
    evaluate_rows<V>(fused->flux, in.data(), rows.outputs(work.flux, speeds, nullptr).data(),
                     rows.padded(tile.count + 1));
    probed.for_each([&](int i, const std::array<double, 2>& within) {
      std::array<std::array<double, max_fields + 2>, 2> at{};
      std::array<std::array<double, max_fields + 2>, 2> found;
      for (int side = 0; side < 2; ++side) {
        for (int m = 0; m < variables; ++m) at[side][m] = in[2 + side * variables + m][i];
        at[side][variables] = rows.x[i];
        at[side][variables + 1] = tile.geometry.time;
        (*flux)(at[side].data(), found[side].data());
      }
      const auto own = [&](int side, int k) { return V(found[side][variables + k]); };
      const CentralUpwind<V> blend(min(min(own(0, 0), own(1, 0)), V(within[0])),
                                   max(max(own(0, 1), own(1, 1)), V(within[1])), V(0.0));
      for (int m = 0; m < variables; ++m) {
        const V through =
            blend.apply(blend.weights(), V(at[0][m]), V(found[0][m]), V(at[1][m]), V(found[1][m]));
        // A flux that is NaN marks a state that is not hyperbolic, and stays.
        work.flux[m][i] = largest(through) + 0 * work.flux[m][i];
      }
      speeds[i] = largest(blend.speed());
    });
    Crossing<V, Mesh<V, MeshKind::still>> crossing(tile);
    for (int i = 0; i <= tile.count; i += lanes<V>) crossing.add(i, load<V>(speeds + i));
    return crossing.rate(tile);
  }

  template <class V>
  Pace advance(const Tile& tile, const Workspace& work) const {
    return advance_general<V>(*this, tile, work);
  }
};

}  // namespace brink::bulk

BRINK_KERNEL(brink::bulk::FormulaRules);
