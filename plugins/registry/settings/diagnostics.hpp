#pragma once

#include <memory>
#include <string>
#include <vector>

namespace cellflow {

struct SourceFile {
    std::string name;
    std::string text;
};

/// A place in a cell file. Without a file, the value came from the command line or is a default.
struct Location {
    std::shared_ptr<const SourceFile> file;
    std::size_t line = 0;
    std::size_t column = 0;

    /// "cell.toml:12:8"
    std::string name() const;
};

/// "cell.toml:12:8: message", then the line itself with a mark under the place.
std::string located(const Location& where, const std::string& message);

/// Collects everything that is wrong with a cell file, so that one pass reports it all.
class Diagnostics {
public:
    void error(const Location& where, const std::string& message);
    void warn(const Location& where, const std::string& message);

    /// Notes the use of a bare inH2O that nothing defines. Only the first is reported.
    void assume_water_column(const Location& where);
    bool assumed_water_column() const { return assumed_water_column_; }

    /// Notes the use of a standard volume whose state nothing defines. Only the first is reported.
    void assume_standard(const Location& where);

    std::size_t error_count() const { return errors_.size(); }
    const std::vector<std::string>& warnings() const { return warnings_; }

    /// Throws an InputError with all the errors, in the order of their lines.
    void throw_errors() const;

private:
    std::vector<std::pair<Location, std::string>> errors_;
    std::vector<std::string> warnings_;
    bool assumed_water_column_ = false;
    bool assumed_standard_ = false;
};

inline constexpr std::string_view standard_warning =
    R"(a standard volume is taken at 101.325 kPa and 20 °C; say which state it has with standard = { temperature = "20 degC" })"
    " in the meter or in [cell] (a base of 0 °C differs by 7 %)";

inline constexpr std::string_view water_column_warning =
    R"(inH2O is taken at 60 °F; say which it is with [cell] water_column = "4C", "60F" or "68F" (they span 0.18 %))";

}  // namespace cellflow
