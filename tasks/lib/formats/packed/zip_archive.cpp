#include "tasks/lib/formats/packed/zip_archive.hpp"

#include <zip.h>

#include <algorithm>
#include <cstdint>
#include <string_view>

#include "conversions/text.hpp"
#include "tasks/lib/formats/packed/unpack.hpp"

namespace cellflow {

struct ZipArchive::State {
    ByteSource source;
    std::uint64_t position = 0;
    zip_error_t error{};
    std::unique_ptr<zip_t, void (*)(zip_t*)> archive{nullptr, zip_discard};

    /// Serves libzip from the source.
    zip_int64_t answer(void* data, zip_uint64_t size, zip_source_cmd_t command) {
        switch (command) {
            case ZIP_SOURCE_READ: {
                const std::size_t count = source.read_at(position, static_cast<char*>(data), size);
                position += count;
                return static_cast<zip_int64_t>(count);
            }
            case ZIP_SOURCE_SEEK: {
                const zip_int64_t offset = zip_source_seek_compute_offset(position, source.size(), data, size, &error);
                position = std::max<zip_int64_t>(offset, 0);
                return std::min<zip_int64_t>(offset, 0);
            }
            case ZIP_SOURCE_STAT: {
                auto* status = static_cast<zip_stat_t*>(data);
                zip_stat_init(status);
                status->size = source.size();
                status->valid = ZIP_STAT_SIZE;
                return sizeof *status;
            }
            case ZIP_SOURCE_TELL: return static_cast<zip_int64_t>(position);
            case ZIP_SOURCE_ERROR: return zip_error_to_data(&error, data, size);
            case ZIP_SOURCE_SUPPORTS: return ZIP_SOURCE_SUPPORTS_SEEKABLE;
            default: return 0;
        }
    }
};

class ZipArchive::EntryReader final : public ByteProducer {
public:
    EntryReader(std::shared_ptr<State> state, std::string entry) : state_(std::move(state)), entry_(std::move(entry)) {
        zip_t* archive = state_->archive.get();
        if (zip_stat(archive, entry_.c_str(), ZIP_FL_NOCASE, &status_) == 0)
            file_.reset(zip_fopen_index(archive, status_.index, 0));
        if (!file_)
            refuse("{}: cannot read '{}' in it: {}", state_->source.name(), printable(entry_), zip_strerror(archive));
        check_size(status_.size);
    }

    void produce(std::string& bytes) override {
        constexpr std::size_t piece = 1 << 16;
        const std::size_t size = bytes.size();
        bytes.resize(size + piece);
        const zip_int64_t count = zip_fread(file_.get(), &bytes[size], piece);
        if (count < 0)
            refuse("{}: '{}' in it is damaged: {}", state_->source.name(), printable(entry_),
                   zip_file_strerror(file_.get()));
        bytes.resize(size + count);
        check_size(read_ += count);  // the stated size may be false
    }

    double progress() const override {
        return status_.size == 0 ? 1 : std::min(1.0, static_cast<double>(read_) / static_cast<double>(status_.size));
    }

private:
    void check_size(std::uint64_t size) const {
        check_unpacked_size(state_->source.name(), std::min(status_.comp_size, state_->source.size()), size);
    }

    std::shared_ptr<State> state_;
    std::string entry_;
    zip_stat_t status_{};
    std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file_{nullptr, zip_fclose};
    std::uint64_t read_ = 0;
};

ZipArchive::ZipArchive(ByteSource source) : state_(std::make_shared<State>(State{std::move(source).as_seekable()})) {
    const auto answer = [](void* state, void* data, zip_uint64_t size, zip_source_cmd_t command) -> zip_int64_t {
        try {
            return static_cast<State*>(state)->answer(data, size, command);
        } catch (const std::exception&) {
            zip_error_set(&static_cast<State*>(state)->error, ZIP_ER_READ, EIO);
            return -1;
        }
    };
    zip_error_t error{};
    zip_source_t* bytes = zip_source_function_create(answer, state_.get(), &error);
    state_->archive.reset(zip_open_from_source(bytes, ZIP_RDONLY, &error));
    if (!state_->archive) {
        zip_source_free(bytes);
        const std::string reason = zip_error_strerror(&error);
        zip_error_fini(&error);
        refuse("{} is a zip archive or a workbook that is damaged or cut short: {}", name(), reason);
    }
    constexpr zip_int64_t most_entries = 10'000;
    if (zip_get_num_entries(state_->archive.get(), 0) > most_entries)
        refuse("{} has more than the limit of {} files in it", name(), most_entries);
}

const std::string& ZipArchive::name() const { return state_->source.name(); }

std::vector<std::string> ZipArchive::entries() const {
    std::vector<std::string> names;
    for (zip_int64_t i = 0; i < zip_get_num_entries(state_->archive.get(), 0); ++i) {
        const char* entry = zip_get_name(state_->archive.get(), i, 0);
        if (entry != nullptr && !std::string_view(entry).ends_with('/')) names.emplace_back(entry);
    }
    return names;
}

bool ZipArchive::has(const std::string& entry) const {
    return zip_name_locate(state_->archive.get(), entry.c_str(), ZIP_FL_NOCASE) >= 0;
}

ByteSource ZipArchive::open(const std::string& entry) const {
    return {[state = state_, entry] { return std::make_unique<EntryReader>(state, entry); }, name(), true};
}

ByteSource only_entry(const ZipArchive& archive) {
    std::vector<std::string> entries = archive.entries();
    if (archive.has("content.xml") && archive.has("mimetype"))
        refuse("{} is an OpenDocument file: save it as xlsx or CSV", archive.name());
    // These are what an operating system or LabVIEW puts beside a log.
    std::erase_if(entries, [](const std::string& entry) {
        return entry.starts_with("__MACOSX/") || entry.ends_with(".DS_Store") || entry.ends_with(".tdms_index");
    });
    if (entries.size() == 1) return archive.open(entries[0]);
    const std::size_t count = entries.size();
    entries.resize(std::min<std::size_t>(count, 8));
    refuse("{} is a zip archive of {} files, and must hold one log; unpack it: {}", archive.name(), count,
           printable(joined(entries)));
}

}  // namespace cellflow
