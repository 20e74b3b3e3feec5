#include "cells/row_store.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>

namespace brink {
namespace {

constexpr std::int64_t page = 512;  ///< In doubles.
constexpr std::size_t huge_page = std::size_t{1} << 21;

std::int64_t round_up(std::int64_t count, std::int64_t unit) {
  return (count + unit - 1) / unit * unit;
}

/// Long rows start at different places in a page, or they would compete for the same cache sets.
std::int64_t stride_for(std::int64_t length) {
  const std::int64_t padded = round_up(length, widest_vector) + 2 * std::int64_t{row_slack};
  return padded < page ? padded : round_up(padded, page) + 9 * std::int64_t{widest_vector};
}

}  // namespace

RowStore::RowStore(int rows, std::int64_t length) : stride_(stride_for(length)) {
  const auto bytes = static_cast<std::size_t>(rows * stride_) * sizeof(double);
  const std::size_t alignment = bytes > huge_page ? huge_page : widest_vector * sizeof(double);
  const std::size_t whole = (bytes + alignment - 1) / alignment * alignment;
  values_.reset(static_cast<double*>(std::aligned_alloc(alignment, whole)));
  if (!values_) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  // Only advice: without huge pages the run is a little slower.
  if (alignment == huge_page) static_cast<void>(madvise(values_.get(), whole, MADV_HUGEPAGE));
#endif
  // Each thread touches first, and so owns in memory, the part of each row that it will step.
  for (int index = 0; index < rows; ++index) {
    double* const start = values_.get() + index * stride_;
#pragma omp parallel for schedule(static) if (alignment == huge_page)
    for (std::int64_t j = 0; j < stride_; j += page)
      std::fill_n(start + j, std::min(page, stride_ - j), 0.0);
  }
}

Rows RowStore::rows(int first, int count) const {
  Rows result{};
  for (int m = 0; m < count; ++m) result[m] = row(first + m);
  return result;
}

}  // namespace brink
