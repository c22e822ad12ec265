#pragma once

#include <memory>
#include <span>
#include <stdexcept>
#include <type_traits>
#include <utility>
#include <vector>

#include "tasks/python/bindings.hpp"

/// Arrays pass between Python and C++ through the buffer protocol, so that no version of NumPy is compiled in.
namespace cellflow::python {

/// The values of a flat array, as `arrays.flat` makes it. Python keeps the memory in place while this object lives.
template <typename Value>
class ArrayView {
public:
    explicit ArrayView(const py::buffer& array) : info_(array.request(!std::is_const_v<Value>)) {
        const bool is_flat = info_.ndim == 1 && (info_.size < 2 || info_.strides[0] == info_.itemsize);
        const bool has_type =
            info_.itemsize == sizeof(Value) && info_.format.ends_with('d') == std::is_floating_point_v<Value>;
        if (!is_flat || !has_type) throw std::invalid_argument("the array is not flat, or has the wrong type");
    }

    std::span<Value> values() const { return {static_cast<Value*>(info_.ptr), static_cast<std::size_t>(info_.size)}; }

private:
    py::buffer_info info_;
};

/// A vector's memory, which `numpy.frombuffer` takes without a copy.
class Memory {
public:
    template <typename Value>
    explicit Memory(std::vector<Value>&& values) {
        const auto owned = std::make_shared<std::vector<Value>>(std::move(values));
        bytes_ = std::as_writable_bytes(std::span(*owned));
        owner_ = owned;
    }

    py::buffer_info buffer() const { return {reinterpret_cast<unsigned char*>(bytes_.data()), std::ssize(bytes_)}; }

private:
    std::shared_ptr<void> owner_;
    std::span<std::byte> bytes_;
};

}  // namespace cellflow::python
