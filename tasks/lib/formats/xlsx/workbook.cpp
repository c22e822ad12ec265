#include "tasks/lib/formats/xlsx/workbook.hpp"

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <functional>
#include <limits>
#include <map>

#include "conversions/text.hpp"
#include "tasks/lib/formats/xlsx/xml_reader.hpp"

namespace cellflow::xlsx {
namespace {

/// Calls a function for each element of a small part.
class ElementReader final : public XmlReader {
public:
    using Take = std::function<void(std::string_view name, Attributes attributes)>;

    ElementReader(ByteSource source, Take take) : XmlReader(std::move(source)), take_(std::move(take)) {}

private:
    void open_element(std::string_view name, Attributes attributes) override {
        if (++elements_ > 2'000'000)
            refuse("{}: the workbook's styles or list of sheets are too long", source().name());
        take_(name, attributes);
    }

    Take take_;
    std::size_t elements_ = 0;
};

class StringsReader final : public XmlReader {
public:
    StringsReader(ByteSource source, SharedStrings& strings) : XmlReader(std::move(source)), strings_(strings) {}

private:
    void open_element(std::string_view name, Attributes /*attributes*/) override {
        is_phonetic_ |= name == "rPh";  // Japanese Excel adds how a text is pronounced
        if (name == "t" && !is_phonetic_) text_ = &current_;
    }

    void close_element(std::string_view name) override {
        text_ = nullptr;
        is_phonetic_ &= name != "rPh";
        if (name != "si") return;
        strings_.add(current_);
        current_.clear();
    }

    SharedStrings& strings_;
    std::string current_;
    bool is_phonetic_ = false;
};

struct Relation {
    std::string type;
    std::string entry;
};

/// The parts that `part` refers to, by their ids.
std::map<std::string, Relation> relations_of(const ZipArchive& archive, const std::filesystem::path& part) {
    std::map<std::string, Relation> relations;
    const std::string list = part.parent_path() / "_rels" / (part.filename().string() + ".rels");
    if (!archive.has(list)) return relations;
    ElementReader(archive.open(list), [&](std::string_view name, Attributes attributes) {
        const std::string_view type = attributes["Type"];
        const std::filesystem::path entry =
            (part.parent_path() / attributes["Target"]).lexically_normal().relative_path();
        if (name == "Relationship")
            relations[std::string(attributes["Id"])] = {std::string(type.substr(type.rfind('/') + 1)), entry};
    }).read_all();
    return relations;
}

/// The formats that the standard defines by number. Those from 27 on are East Asian.
NumberStyle style_of_number(std::size_t id) {
    if ((id >= 14 && id <= 17) || (id >= 27 && id <= 31) || id == 36 || (id >= 50 && id <= 58))
        return NumberStyle::date;
    if ((id >= 18 && id <= 21) || (id >= 32 && id <= 35) || id == 45 || id == 47) return NumberStyle::time_of_day;
    if (id == 9 || id == 10) return NumberStyle::per_cent;
    return id == 22 ? NumberStyle::date_and_time : id == 46 ? NumberStyle::duration : NumberStyle::plain;
}

std::vector<NumberStyle> read_styles(ByteSource source) {
    std::map<std::size_t, NumberStyle> own_formats;
    std::vector<NumberStyle> styles;
    std::string_view section;
    ElementReader(std::move(source), [&](std::string_view name, Attributes attributes) {
        for (const char* each : {"numFmts", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs"}) {
            if (name == each) section = each;
        }
        const std::size_t id = number_in(attributes["numFmtId"]);
        if (section == "numFmts" && name == "numFmt") own_formats[id] = style_of_format(attributes["formatCode"]);
        if (section == "cellXfs" && name == "xf")
            styles.push_back(own_formats.contains(id) ? own_formats[id] : style_of_number(id));
    }).read_all();
    return styles;
}

}  // namespace

std::size_t number_in(std::string_view text) {
    std::size_t number = 0;
    std::from_chars(text.data(), text.data() + text.size(), number);
    return number;
}

NumberStyle style_of_format(std::string_view code) {
    std::string letters;
    for (std::size_t at = 0; at < code.size() && code[at] != ';'; ++at) {
        if (code[at] == '"' || code[at] == '[') {
            const std::size_t end = std::min(code.find(code[at] == '"' ? '"' : ']', at + 1), code.size());
            const std::string inside = lowered(code.substr(at + 1, end - at - 1));
            if (code[at] == '[' && !inside.empty() && inside.find_first_not_of("hms") == inside.npos)
                return NumberStyle::duration;
            at = end;
        } else if (code[at] == '\\' || code[at] == '_' || code[at] == '*') {
            ++at;  // the next character is shown, or is padding
        } else {
            letters += code[at];
        }
    }
    letters = lowered(letters);
    if (letters.find('%') != letters.npos) return NumberStyle::per_cent;
    // Digits before any letter make it a number with an unquoted unit, such as "0.0 s".
    if (letters.find_first_of("0#?") < letters.find_first_of("ymdhs") || letters.starts_with("general"))
        return NumberStyle::plain;
    const bool has_time = letters.find_first_of("hs") != letters.npos;
    if (letters.find_first_of("yd") != letters.npos) return has_time ? NumberStyle::date_and_time : NumberStyle::date;
    return has_time ? NumberStyle::time_of_day : NumberStyle::plain;
}

void SharedStrings::add(std::string_view text) {
    const std::uint64_t end = first_bytes_.size() + file_.size() + last_bytes_.size() + text.size();
    if (ends_.size() == 1 << 24 || end > std::numeric_limits<std::uint32_t>::max())
        refuse("a workbook may have 16 million texts, of 4 GiB in all");
    ends_.push_back(static_cast<std::uint32_t>(end));
    (first_bytes_.size() < memory_limit ? first_bytes_ : last_bytes_) += text;
    if (last_bytes_.size() < 1 << 16) return;
    file_.append(last_bytes_);
    last_bytes_.clear();
}

std::optional<std::string> SharedStrings::at(std::size_t index) const {
    if (index >= ends_.size()) return std::nullopt;
    const std::size_t start = index == 0 ? 0 : ends_[index - 1];
    const std::size_t size = ends_[index] - start;
    if (start < first_bytes_.size()) return first_bytes_.substr(start, size);
    const std::size_t in_file = start - first_bytes_.size();
    if (in_file >= file_.size()) return last_bytes_.substr(in_file - file_.size(), size);
    std::string text(size, '\0');
    file_.read(in_file, text.data(), size);
    return text;
}

Workbook::Workbook(ZipArchive zip) : archive(std::move(zip)) {
    std::string main_part = "xl/workbook.xml";
    for (const auto& [id, relation] : relations_of(archive, "")) {
        if (relation.type == "officeDocument") main_part = relation.entry;
    }
    if (main_part.ends_with(".bin")) refuse("{} is a binary workbook (xlsb): save it as xlsx or CSV", archive.name());
    std::map<std::string, Relation> relations = relations_of(archive, main_part);
    ElementReader(archive.open(main_part), [&](std::string_view name, Attributes attributes) {
        if (name == "workbookPr") counts_from_1904 |= attributes["date1904"] == "1" || attributes["date1904"] == "true";
        const auto relation = name == "sheet" ? relations.find(std::string(attributes["id"])) : relations.end();
        if (relation == relations.end() || relation->second.type != "worksheet") return;
        if (sheets.size() == 1000) refuse("{} has more than the limit of 1000 sheets", archive.name());
        sheets.push_back(
            {std::string(attributes["name"]), relation->second.entry, attributes["state"].ends_with("idden")});
    }).read_all();
    if (sheets.empty()) refuse("{} is an Office document with no sheet of cells", archive.name());
    std::map<std::string, std::string> parts;
    for (const auto& [id, relation] : relations) parts[relation.type] = relation.entry;
    if (archive.has(parts["styles"])) styles = read_styles(archive.open(parts["styles"]));
    if (archive.has(parts["sharedStrings"])) StringsReader(archive.open(parts["sharedStrings"]), strings).read_all();
}

}  // namespace cellflow::xlsx
