#pragma once

#include "store/hdf5.hpp"

/// The kinds of dataset that an output has, made so that netCDF reads them too.
namespace brink::datasets {

using hdf5::Handle;
using hdf5::Shape;

/// With a `chunk`, the dimensions of size 0 can grow.
Handle make_dataset(hid_t parent, const std::string& name, hid_t type, const Shape& shape,
                    const Shape& chunk = {}, const Handle* properties = nullptr);
/// A dimension without coordinates.
Handle make_dimension(hid_t parent, const std::string& name, hsize_t size, const Shape& chunk = {});
/// Makes `scale`, which is called `name`, the dimension of one axis.
void attach(hid_t dataset, unsigned axis, hid_t scale, const std::string& name);
/// Fills the whole dataset.
void write_texts(hid_t dataset, const std::vector<std::string>& texts);

}  // namespace brink::datasets
