#pragma once

#include <functional>

#include "plugins/registry/model/inputs.hpp"
#include "plugins/registry/model/layout.hpp"

namespace cellflow {

/// The unit in which a meter or a `[source.NAME]` of the cell publishes `source`; nothing for any other stream.
using PublishedUnit = std::function<std::optional<Unit>(const Source& source)>;

/// The variable that `text` names as "stream.variable", or nothing if it is a constant or malformed.
std::optional<Source> source_in(std::string_view text);

/// Reads the entries of a meter's `inputs` table.
class BindingReader {
public:
    BindingReader(Inputs& inputs, Layout& layout, PublishedUnit published)
        : inputs_(inputs), layout_(layout), published_(std::move(published)) {}

    /// An input that its type declares. `takes_as` is whether the type makes use of `as`.
    void read(const Setting& entry, const Variable& variable, bool takes_as);

    /// An input that the user names. Its quantity is that of `as`, of `unit` or of its source, or else none.
    void read_free(const Setting& entry);
    void read_free(const Setting& entry, Quantity otherwise);

    /// The unit that the cell file gives an input's value, or in which the cell publishes its source.
    std::optional<Unit> stated_unit(const Setting& entry) const;

private:
    Input read_sensor_chain(const Setting& entry, Input input, Reading reading, int depth);
    std::size_t add_reading(const Setting& entry, Reading reading);
    void read_origin(const Setting& from, Reading& reading);

    Inputs& inputs_;
    Layout& layout_;
    PublishedUnit published_;
};

}  // namespace cellflow
