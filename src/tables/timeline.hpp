#pragma once

#include <string>
#include <vector>

#include "tables/sheet.hpp"
#include "tables/table_file.hpp"

namespace brink {

/// Turns the dates and times of a table's rows into seconds.
class Timeline {
 public:
  Timeline(const Sheet& sheet, const TableOptions& options) : sheet_(sheet), options_(options) {}

  void add(const std::string& text, int line);
  /// Seconds from the origin, for each row. Sets the origin of `points`, and adds to its notices.
  std::vector<double> seconds(TablePoints& points) const;

 private:
  struct Stamp {
    Moment moment{};
    int line = 0;
  };

  [[nodiscard]] DateOrder settle_order() const;
  [[nodiscard]] Origin instant(const Stamp& stamp, DateOrder order, std::optional<int> zone) const;
  [[nodiscard]] Origin given_origin(const Text& origin, const std::vector<Origin>& rows) const;
  void watch_clock(const std::vector<Origin>& rows, TablePoints& points) const;

  const Sheet& sheet_;
  const TableOptions& options_;
  std::vector<Stamp> stamps_;
  std::string first_open_;  ///< The first date whose order is not evident.
  int first_open_line_ = 0;
};

}  // namespace brink
