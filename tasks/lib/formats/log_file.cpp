#include "tasks/lib/formats/log_file.hpp"

#include <string_view>

#include "tasks/lib/formats/channels/channel_log.hpp"
#include "tasks/lib/formats/mdf/mdf_file.hpp"
#include "tasks/lib/formats/packed/unpack.hpp"
#include "tasks/lib/formats/packed/zip_archive.hpp"
#include "tasks/lib/formats/tdms/tdms_file.hpp"
#include "tasks/lib/formats/text/text_log.hpp"
#include "tasks/lib/formats/xlsx/sheet_choice.hpp"
#include "tasks/lib/formats/xlsx/workbook.hpp"

namespace cellflow {
namespace {

using namespace std::string_view_literals;

/// A format's `open` takes the file's text. It sets `channels`, or else puts back the text that lies inside.
struct Format {
    std::string_view signature;
    std::string_view name;
    void (*open)(ByteSource source, LogFile& file, const Warn& warn) = nullptr;  ///< null for a format that is refused
};

void open_gzip(ByteSource source, LogFile& file, const Warn& warn) {
    file.text.emplace(unpack_gzip(std::move(source), warn));
}
void open_zstd(ByteSource source, LogFile& file, const Warn& warn) {
    file.text.emplace(unpack_zstd(std::move(source), warn));
}
void open_mdf(ByteSource source, LogFile& file, const Warn& warn) {
    file.channels = mdf::open(std::move(source), file.request, warn);
}
void open_tdms(ByteSource source, LogFile& file, const Warn& warn) {
    file.channels = tdms::open(std::move(source), file.request, warn);
}

void open_zip(ByteSource source, LogFile& file, const Warn& /*warn*/) {
    const ZipArchive archive(std::move(source));
    const bool is_workbook = xlsx::Workbook::is_workbook(archive);
    if (is_workbook) file.layers.back() = "xlsx workbook";
    file.text.emplace(is_workbook ? xlsx::open_sheet(archive, file.request) : only_entry(archive));
}

constexpr Format formats[] = {
    {"\x1F\x8B", "gzip", open_gzip},
    {"\x28\xB5\x2F\xFD", "zstd", open_zstd},
    {"PK\x03\x04", "zip", open_zip},
    {"MDF     ", "MDF", open_mdf},
    {"UnFinMF ", "MDF", open_mdf},
    {"TDSm", "TDMS", open_tdms},
    {"TDSh", "the index of a TDMS file, and has no data: give the .tdms file"},
    {"MDF_BINARY", "a binary file that shares only its ending with ASAM MDF: export it as text"},
    {"\x89MCAP", "an MCAP file; a recording cannot be packed, and is no table"},
    {"PK\x05\x06", "an empty zip archive"},
    {"\xD0\xCF\x11\xE0", "an old Excel workbook (xls), or one with a password: save it as xlsx or CSV"},
    {"\xFD"
     "7zXZ",
     "compressed with xz: unpack it, or pipe it in through xzcat"},
    {"BZh91AY", "compressed with bzip2: unpack it, or pipe it in through bzcat"},
    {"7z\xBC\xAF", "a 7-Zip archive: unpack it"},
    {"Rar!\x1A", "a RAR archive: unpack it"},
    {"PAR1\x15", "a binary Parquet file: export it as text"},
    {"\x89HDF", "a binary HDF5 file: export it as text"},
    {"MATLAB 5.0 MAT", "a binary MATLAB file: export it as text"},
    {"SQLite format 3\0"sv, "a binary SQLite database: export it as text"},
    {"%PDF-", "a binary PDF document, and no log"},
    {"\x89PNG", "a binary picture, and no log"},
};

/// A live pipe's first line may be short, so no byte is waited for unless a signature needs it.
const Format* format_of(ByteSource& source) {
    for (const Format& format : formats) {
        std::size_t count = 1;
        while (count <= format.signature.size() && source.peek(count) == format.signature.substr(0, count)) ++count;
        if (count > format.signature.size()) return &format;
    }
    return nullptr;
}

}  // namespace

LogFile::LogFile(ByteSource source, TextRequest wanted, const Warn& warn)
    : request(std::move(wanted)), text(std::move(source)) {
    constexpr std::size_t most_layers = 3;
    for (const Format* format = nullptr; text && !request.is_workbook && (format = format_of(*text)) != nullptr;) {
        if (format->open == nullptr) refuse("{} is {}", text->name(), format->name);
        if (layers.size() == most_layers) refuse("{} is packed more often than the limit of two times", text->name());
        layers.emplace_back(format->name);
        ByteSource outer = std::move(*text);
        text.reset();
        format->open(std::move(outer), *this, warn);
    }
    if (channels) layers.back() = channels->format;
    if (text && layers.size() == most_layers && !request.is_workbook)
        refuse("{} is packed more often than the limit of two times", text->name());
    if (text && !layers.empty() && text->can_restart() && text->peek(262).ends_with("ustar"))
        refuse("{} is a tar archive: unpack it", text->name());
}

std::unique_ptr<LogReader> LogFile::read(bool timed, const Warn& warn) {
    TextRequest own = request;
    own.timed = timed;
    if (channels) return std::make_unique<ChannelLog>(channels, std::move(own), warn);
    return std::make_unique<TextLog>(text.value().can_restart() ? ByteSource(*text) : std::move(*text), std::move(own),
                                     warn);
}

std::vector<std::pair<std::unique_ptr<LogReader>, bool>> LogFile::read_everything(const Warn& warn,
                                                                                  std::string& why_no_time) {
    std::vector<std::pair<std::unique_ptr<LogReader>, bool>> readers;
    if (channels) {
        for (const bool timed : {true, false}) {
            if (std::unique_ptr<LogReader> reader = read(timed, warn); !reader->used().empty())
                readers.emplace_back(std::move(reader), timed);
        }
        if (readers.empty()) refuse("{} has no channel of numbers that can be read", channels->name);
        return readers;
    }
    if (!text.value().can_restart()) text.emplace(ByteSource(std::move(*text)).as_seekable());
    try {
        Frame first;
        read(true, [](const std::string&) {})->read(first);
    } catch (const InputError& error) {
        why_no_time = error.what();
    }
    readers.emplace_back(read(why_no_time.empty(), warn), why_no_time.empty());
    return readers;
}

}  // namespace cellflow
