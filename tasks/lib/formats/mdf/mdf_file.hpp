#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/lib/formats/channels/channel_file.hpp"
#include "tasks/lib/formats/mdf/conversion.hpp"
#include "tasks/lib/formats/mdf/data_stream.hpp"

/// MDF 3 and MDF 4. The two versions differ in their blocks, which `read_version_3` and `read_version_4` turn into one
/// description.
namespace cellflow::mdf {

/// Throws InputError.
std::shared_ptr<ChannelFile> open(ByteSource source, const TextRequest& request, const Warn& warn);

struct Signal {
    NumberLayout layout;
    bool is_record_number = false;  ///< it has no bits
    bool is_never_valid = false;
    std::optional<std::uint64_t> invalid_bit;  ///< counted from the start of the record
    std::shared_ptr<const Conversion> conversion;
};

/// A channel group.
struct Group {
    std::size_t data_group = 0;
    std::uint64_t record_id = 0;
    std::uint64_t record_size = 0;       ///< without ids
    std::optional<std::uint64_t> count;  ///< not set if the writer never stored it
    std::optional<Signal> master;
    double master_scale = 1;         ///< to seconds
    bool has_stated_master = false;  ///< the key `time` has named it
    std::vector<std::string> names;  ///< of the group and of its source
};

class RecordScan;

struct DataGroup {
    DataPlace place;
    std::size_t id_size = 0;
    std::size_t trailer_size = 0;  ///< MDF 3 may repeat the id after a record
    std::map<std::uint64_t, std::optional<std::uint64_t>>
        record_sizes;  ///< by id; not set where each record states its own
    std::size_t readers = 0;
    std::weak_ptr<RecordScan> shared_scan;
};

class MdfFile final : public ChannelFile {
public:
    MdfFile(ByteSource source, TextRequest wanted, Warn warn_user)
        : file(std::move(source)), request(std::move(wanted)), warn(std::move(warn_user)) {
        name = file.name();
    }

    std::unique_ptr<TableReader> read(const std::vector<std::size_t>& wanted) override;

    /// Throws InputError if this block was met before, or there are too many.
    void visit(std::uint64_t offset);
    /// These add to the newest data group, and to the newest group.
    void add_group(Group group);
    void add_channel(Channel channel, const Signal& signal, bool is_master);

    BinaryFile file;
    TextRequest request;
    Warn warn;
    std::vector<DataGroup> data_groups;
    std::vector<Group> groups;    ///< one for each table
    std::vector<Signal> signals;  ///< one for each channel

private:
    std::set<std::uint64_t> visited_;
};

void read_version_3(MdfFile& mdf);
void read_version_4(MdfFile& mdf, unsigned unfinalised_flags);

}  // namespace cellflow::mdf
