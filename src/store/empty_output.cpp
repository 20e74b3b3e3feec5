#include "store/empty_output.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <hdf5_hl.h>

#include <algorithm>
#include <numeric>

#include "store/contents.hpp"
#include "store/datasets.hpp"

namespace brink {
namespace {

using hdf5::check;
using hdf5::Handle;
using hdf5::Shape;

hsize_t divide_up(hsize_t a, hsize_t b) { return (a + b - 1) / b; }

/// The size of the fewest equal pieces of `total` that are no larger than `most`.
hsize_t even_piece(hsize_t total, hsize_t most) { return divide_up(total, divide_up(total, most)); }

/// A checkpoint looks up every chunk of the profiles, so they are few and large: several short
/// snapshots share one of up to 4 MiB, and a long snapshot is cut into pieces of up to 128 MiB.
Shape profile_chunk(const OutputLayout& layout) {
  constexpr hsize_t shared_values = hsize_t{1} << 19;
  constexpr hsize_t most_values = hsize_t{1} << 24;
  const hsize_t expected =
      layout.adaptive ? std::max<hsize_t>(2 * layout.cells, 1024) : layout.cells;
  const hsize_t width = even_piece(expected, most_values);
  const hsize_t rows = even_piece(std::max<hsize_t>(layout.snapshots, 1),
                                  std::max<hsize_t>(shared_values / width, 1));
  return {rows, width};
}

/// Of a dataset whose first dimension is `first`. Empty if it does not grow. A chunk of a series
/// has 2 KiB to 64 KiB, unless one row is larger.
Shape chunk_for(const OutputLayout& layout, const std::string& first, Shape shape) {
  if (shape[0] > 0) return {};
  if (first == "time" && shape.size() > 1) return profile_chunk(layout);
  const hsize_t expected = first == "time"     ? layout.snapshots
                           : first == "sample" ? layout.samples
                                               : 0;
  const hsize_t width = shape.size() > 1 ? shape[1] : 1;
  shape[0] = std::max<hsize_t>(std::clamp<hsize_t>(expected, 256, 8192) / width, 1);
  return shape;
}

Handle stored_type(OutputVariable::Type type) {
  using enum OutputVariable::Type;
  if (type == text) return hdf5::string_type();
  return Handle(H5Tcopy(type == real      ? H5T_IEEE_F64LE
                        : type == integer ? H5T_STD_I64LE
                        : type == mode    ? H5T_STD_I32LE
                                          : H5T_STD_I8LE));
}

Handle create_variable(hid_t file, const OutputVariable& one, const Shape& shape,
                       const Shape& chunk) {
  const Handle properties(H5Pcreate(H5P_DATASET_CREATE));
  if (one.dimensions.back() == "cell") {
    // One rank places the chunks, so that the collective write changes none of HDF5's own records.
    check(H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY));
    check(H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER));
  } else if (one.may_be_absent) {
    check(H5Pset_fill_value(properties, H5T_NATIVE_DOUBLE, &absent_value));
  }
  Handle dataset =
      datasets::make_dataset(file, one.path, stored_type(one.type), shape, chunk, &properties);
  if (!one.coordinates.empty()) hdf5::set_text(dataset, "coordinates", one.coordinates);
  if (one.may_be_absent) hdf5::set_real(dataset, "_FillValue", absent_value);
  if (!one.modes.empty()) {
    std::vector<int> values(one.modes.size());
    std::iota(values.begin(), values.end(), 0);
    hdf5::set_flags(dataset, "flag_values", values);
    hdf5::set_text(dataset, "flag_meanings", fmt::format("{}", fmt::join(one.modes, " ")));
  }
  if (!one.numbers.empty())
    hdf5::write_block(dataset, {0}, shape, H5T_NATIVE_DOUBLE, one.numbers.data());
  if (!one.texts.empty()) datasets::write_texts(dataset, one.texts);
  return dataset;
}

void create_contents(hid_t file, const OutputLayout& layout) {
  const OutputContents contents = contents_of(layout);
  for (const std::string& group : contents.groups) hdf5::create_group(file, group);
  std::map<std::string, Handle> scales;
  for (const auto& [path, size] : contents.dimensions) {
    if (std::ranges::count(contents.variables, path, &OutputVariable::path) > 0) continue;
    const Shape shape{hsize_t(size)};
    scales.emplace(path,
                   datasets::make_dimension(file, path, shape[0], chunk_for(layout, path, shape)));
  }
  for (const OutputVariable& one : contents.variables) {
    Shape shape;
    for (const auto& dimension : one.dimensions) shape.push_back(contents.dimensions.at(dimension));
    Handle dataset = create_variable(file, one, shape, chunk_for(layout, one.dimensions[0], shape));
    if (one.path == one.dimensions[0]) {
      check(H5DSset_scale(dataset, one.path.c_str()));
      scales.emplace(one.path, std::move(dataset));
      continue;
    }
    for (unsigned axis = 0; axis < shape.size(); ++axis) {
      const std::string& dimension = one.dimensions[axis];
      datasets::attach(dataset, axis, scales.at(dimension), last_name(dimension));
    }
  }
}

}  // namespace

void create_layout(const std::filesystem::path& path, const OutputLayout& layout) {
  Handle file = hdf5::create_file(path);
  create_contents(file, layout);
  file.close();
}

}  // namespace brink
