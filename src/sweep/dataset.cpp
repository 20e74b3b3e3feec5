#include "sweep/dataset.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <hdf5_hl.h>

#include <algorithm>
#include <cmath>

#include "brink/parallel/runtime.hpp"
#include "store/datasets.hpp"
#include "store/posix_file.hpp"
#include "sweep/quantities.hpp"

namespace brink {
namespace {

class SweepFile {
 public:
  SweepFile(const std::filesystem::path& path, const SweepTable& table)
      : path_(path), table_(table), file_(hdf5::create_file(path)) {
    for (const Axis& axis : table.axes) add_axis(axis);
  }

  void add_texts(const std::string& name, std::string SweepRow::*column) {
    std::vector<std::string> texts;
    texts.reserve(table_.rows.size());
    for (const SweepRow& row : table_.rows) texts.push_back(row.*column);
    datasets::write_texts(create(name, hdf5::string_type(), keys_), texts);
  }

  void add(std::size_t member, const Quantity& one) {
    const auto places = places_of(table_.axes, member);
    hdf5::Shape start(places.begin(), places.end());
    hdf5::Shape count(places.size(), 1);
    for (const auto& [dimension, size] : one.dimensions) {
      start.push_back(0);
      count.push_back(size);
    }
    hdf5::write_block(variable(one), start, count, H5T_NATIVE_DOUBLE, one.values.data());
  }

  void close(const SweepPlan& plan) {
    hdf5::set_integer(file_, "format_version", output_format_version);
    hdf5::set_text(file_, "brink_version", version());
    hdf5::set_text(file_, "name", plan.sample.name);
    hdf5::set_text(file_, "case", plan.sample.resolved);
    hdf5::set_text(file_, "varied", fmt::format("{}", fmt::join(keys_, "\n")));
    // In the order of the table, which HDF5 does not keep.
    hdf5::set_text(file_, "columns", fmt::format("{}", fmt::join(table_.columns, "\n")));
    variables_.clear();
    scales_.clear();
    file_.close();
  }

 private:
  void add_axis(const Axis& axis) {
    std::string& name = keys_.emplace_back(axis.key);
    std::ranges::replace(name, '/', '_');
    const hdf5::Shape shape{axis.labels.size()};
    const auto numbers = axis.numbers();
    const auto is_count = [](double one) { return one == std::floor(one) && std::abs(one) < 1e15; };
    const hdf5::Handle text = hdf5::string_type();
    const hid_t type = !numbers                                  ? hid_t{text}
                       : std::ranges::all_of(*numbers, is_count) ? H5T_STD_I64LE
                                                                 : H5T_IEEE_F64LE;
    hdf5::Handle scale = datasets::make_dataset(file_, name, type, shape);
    if (numbers) {
      hdf5::write_block(scale, {0}, shape, H5T_NATIVE_DOUBLE, numbers->data());
    } else {
      datasets::write_texts(scale, axis.labels);
    }
    hdf5::check(H5DSset_scale(scale, name.c_str()));
    scales_.emplace(name, std::move(scale));
  }

  hdf5::Handle create(const std::string& name, hid_t type, const std::vector<std::string>& along,
                      const hdf5::Handle* properties = nullptr) {
    hdf5::Shape shape;
    for (const std::string& dimension : along) {
      if (!scales_.contains(dimension)) {
        scales_.emplace(dimension,
                        datasets::make_dimension(file_, dimension, table_.sizes.at(dimension)));
      }
      shape.push_back(hdf5::shape_of(scales_.at(dimension))[0]);
    }
    std::int64_t bytes = sizeof(double);
    for (const hsize_t size : shape) bytes *= static_cast<std::int64_t>(size);
    // HDF5 cannot recover from a write that fails.
    constexpr std::int64_t records = 64 << 10;
    PosixFile(path_, O_RDWR).reserve(bytes + records);
    hdf5::Handle dataset = datasets::make_dataset(file_, name, type, shape, {}, properties);
    for (unsigned axis = 0; axis < along.size(); ++axis)
      datasets::attach(dataset, axis, scales_.at(along[axis]), along[axis]);
    return dataset;
  }

  /// A member that lacks it, or has fewer cells or samples, leaves the fill value.
  hid_t variable(const Quantity& one) {
    if (const auto found = variables_.find(one.name); found != variables_.end())
      return found->second;
    std::vector<std::string> along = keys_;
    for (const auto& dimension : one.dimensions) along.push_back(dimension.first);
    const hdf5::Handle properties(H5Pcreate(H5P_DATASET_CREATE));
    hdf5::check(H5Pset_fill_value(properties, H5T_NATIVE_DOUBLE, &absent_value));
    hdf5::Handle dataset = create(one.name, H5T_IEEE_F64LE, along, &properties);
    hdf5::set_real(dataset, "_FillValue", absent_value);
    if (one.name.starts_with("series_") && one.name != "series_time")
      hdf5::set_text(dataset, "coordinates", "series_time");
    if (one.name.starts_with("snapshot_") && !one.dimensions.empty() && one.name != "snapshot_x")
      hdf5::set_text(dataset, "coordinates", "snapshot_x");
    return variables_.emplace(one.name, std::move(dataset)).first->second;
  }

  std::filesystem::path path_;
  const SweepTable& table_;
  hdf5::Handle file_;
  std::vector<std::string> keys_;
  std::map<std::string, hdf5::Handle> scales_;
  std::map<std::string, hdf5::Handle> variables_;
};

}  // namespace

void write_sweep_dataset(const std::filesystem::path& file, const SweepPlan& plan,
                         const SweepTable& table, const std::filesystem::path& folder) {
  SweepFile sweep(file, table);
  sweep.add_texts("status", &SweepRow::status);
  sweep.add_texts("file", &SweepRow::file);
  sweep.add_texts("message", &SweepRow::message);
  for (std::size_t member = 0; member < table.rows.size(); ++member) {
    if (!table.rows[member].finished()) continue;
    const OutputReader output(folder / table.rows[member].file);
    for (const auto read : {final_quantities, long_quantities}) {
      for (const Quantity& one : read(output)) sweep.add(member, one);
    }
  }
  sweep.close(plan);
}

}  // namespace brink
