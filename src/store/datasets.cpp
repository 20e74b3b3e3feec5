#include "store/datasets.hpp"

#include <fmt/format.h>
#include <hdf5_hl.h>

#include <algorithm>

namespace brink::datasets {

using hdf5::check;

Handle make_dataset(hid_t parent, const std::string& name, hid_t type, const Shape& shape,
                    const Shape& chunk, const Handle* properties) {
  const Handle list(properties != nullptr ? H5Pcopy(*properties) : H5Pcreate(H5P_DATASET_CREATE));
  check(H5Pset_obj_track_times(list, false));
  Shape largest = shape;
  if (!chunk.empty()) {
    std::ranges::replace(largest, 0, H5S_UNLIMITED);
    check(H5Pset_chunk(list, static_cast<int>(chunk.size()), chunk.data()));
  }
  return Handle(H5Dcreate2(parent, name.c_str(), type, hdf5::make_space(shape, largest),
                           H5P_DEFAULT, list, H5P_DEFAULT));
}

/// It holds no data, and netCDF knows it by the sentence below.
Handle make_dimension(hid_t parent, const std::string& name, hsize_t size, const Shape& chunk) {
  Handle scale = make_dataset(parent, name, H5T_IEEE_F32BE, {size}, chunk);
  const auto mark = fmt::format("This is a netCDF dimension but not a netCDF variable.{:10}", size);
  check(H5DSset_scale(scale, mark.c_str()));
  return scale;
}

void attach(hid_t dataset, unsigned axis, hid_t scale, const std::string& name) {
  check(H5DSattach_scale(dataset, scale, axis));
  check(H5DSset_label(dataset, axis, name.c_str()));
}

void write_texts(hid_t dataset, const std::vector<std::string>& texts) {
  std::vector<const char*> starts;
  starts.reserve(texts.size());
  for (const std::string& text : texts) starts.push_back(text.c_str());
  check(H5Dwrite(dataset, hdf5::string_type(), H5S_ALL, H5S_ALL, H5P_DEFAULT, starts.data()));
}

}  // namespace brink::datasets
