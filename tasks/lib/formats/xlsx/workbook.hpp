#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/lib/formats/packed/zip_archive.hpp"
#include "tasks/lib/os/spill_file.hpp"

namespace cellflow::xlsx {

/// What a cell's format says about its number.
enum class NumberStyle : std::uint8_t { plain, per_cent, date, date_and_time, time_of_day, duration };

NumberStyle style_of_format(std::string_view code);

/// The texts that cells refer to by number. All but the first few megabytes lie in a temporary file.
class SharedStrings {
public:
    void add(std::string_view text);
    /// Nothing if there is no such text.
    std::optional<std::string> at(std::size_t index) const;

private:
    static constexpr std::size_t memory_limit = 4 << 20;

    std::string first_bytes_;
    SpillFile file_;
    std::string last_bytes_;  ///< that are not in the file yet
    std::vector<std::uint32_t> ends_;
};

/// Everything of a workbook but the cells of its sheets.
struct Workbook {
    struct Sheet {
        std::string name;
        std::string entry;  ///< in the archive
        bool is_hidden = false;
    };

    /// Throws InputError.
    explicit Workbook(ZipArchive zip);

    static bool is_workbook(const ZipArchive& zip) {
        return zip.has("[Content_Types].xml") || zip.has("xl/workbook.xml");
    }

    ZipArchive archive;
    std::vector<Sheet> sheets;
    bool counts_from_1904 = false;
    std::vector<NumberStyle> styles;
    SharedStrings strings;
};

/// The whole number that a text begins with; 0 if it has none.
std::size_t number_in(std::string_view text);

}  // namespace cellflow::xlsx
