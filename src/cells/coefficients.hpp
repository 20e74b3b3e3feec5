#pragma once

#include <map>

#include "cells/row_passes.hpp"
#include "formula/shape.hpp"

namespace brink {

/// The numbers by which one formula, run over rows, differs from site to site. Equal ones share a
/// row.
class Coefficients {
 public:
  explicit Coefficients(RowList& rows) : rows_(rows) {}

  /// A row with these values, one for each site.
  [[nodiscard]] Expr row(std::vector<double> column);
  /// A shape's, from what Shape::add_coefficients() gave for each site in turn. One that all sites
  /// share is a constant, unless it is an output: what is built on it would then be simplified, and
  /// a site's bits would depend on its company.
  [[nodiscard]] Exprs of(const Shape& shape, const std::vector<double>& values);

  [[nodiscard]] TileRows rows() const;
  /// Writes those of `count` sites, from the site `first` on, to as many entries.
  void write(const Scratch& scratch, std::size_t first, int count, int entry) const;

 private:
  struct ByBits {
    bool operator()(const std::vector<double>& a, const std::vector<double>& b) const;
  };
  RowList& rows_;
  std::map<std::vector<double>, TileRow, ByBits> columns_;
};

}  // namespace brink
