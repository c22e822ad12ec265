#include <fmt/format.h>
#include <glob.h>

#include <algorithm>
#include <set>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/registry/cell/cell.hpp"
#include "plugins/registry/cell/pipeline.hpp"

namespace cellflow {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t deepest_include = 16;
constexpr std::size_t most_included_files = 4096;

/// In the order of their bytes, whatever the locale.
std::vector<fs::path> matching_files(const fs::path& folder, const std::string& pattern) {
    if (pattern.find_first_of("*?[") == std::string::npos) return {folder / pattern};
    std::string literal_folder = folder.string();
    for (const std::string special : {"\\", "*", "?", "["}) replace_all(literal_folder, special, "\\" + special);
    glob_t found{};
    glob((fs::path(literal_folder) / pattern).c_str(), GLOB_NOSORT, nullptr, &found);
    std::vector<fs::path> files(found.gl_pathv, found.gl_pathv + found.gl_pathc);
    globfree(&found);
    std::ranges::sort(files);
    return files;
}

/// Merges included files into the first. Each adds meters, fluids and streams after those of the file that names it.
class Includer {
public:
    Includer(Node& root, const fs::path& file) : root_(root) { seen_.insert(identity(file)); }

    void follow(Node& document, const fs::path& file) {
        Node* cell = document.find("cell");
        if (cell == nullptr || cell->find("include") == nullptr) return;
        const Node patterns = *cell->find("include");
        cell->erase("include");
        open_.push_back(identity(file));
        for (const Setting& pattern : Setting(&patterns, "cell.include", diagnostics_).items()) {
            if (!pattern.is_text()) pattern.reject("expected a file name in quotes");
            if (!pattern.is_text()) continue;
            for (const fs::path& included : matching_files(file.parent_path(), pattern.text()))
                include(pattern, included);
        }
        open_.pop_back();
    }

    const std::set<fs::path>& files() const { return seen_; }
    const Diagnostics& diagnostics() const { return diagnostics_; }

private:
    static fs::path identity(const fs::path& file) {
        std::error_code unresolvable;  // as a pipe is
        const fs::path resolved = fs::weakly_canonical(file, unresolvable);
        return unresolvable ? file : resolved;
    }

    void include(const Setting& pattern, const fs::path& file) {
        const bool named_outright = pattern.text().find_first_of("*?[") == std::string::npos;
        if (named_outright && std::ranges::find(open_, identity(file)) != open_.end()) {
            return pattern.reject("this file is already being included: the includes form a loop");
        }
        if (!seen_.insert(identity(file)).second) return;
        if (open_.size() > deepest_include || seen_.size() > most_included_files) {
            return pattern.reject(
                fmt::format("includes may nest {} deep and name {} files", deepest_include, most_included_files));
        }
        std::error_code unreadable;
        if (!fs::is_regular_file(file, unreadable)) return pattern.reject("there is no file " + file.string());
        bytes_ += fs::file_size(file, unreadable);
        if (bytes_ > largest_cell_file) refuse("{}", located(pattern.where(), "the included files exceed 4 MiB"));
        Node document = read_document(file);
        merge(document);
        follow(document, file);
    }

    void merge(const Node& document) {
        for (const Node& section : document.children) {
            const bool shared = section.name != "cell" && section.name != "bus" && section.name != "test";
            const bool includes = section.name == "cell" && section.children.size() == 1 && section.find("include");
            if (shared && section.kind == Node::Kind::table) {
                for (const Node& table : section.children) add(section.name, table);
            } else if (!includes) {
                diagnostics_.error(
                    section.key_where,
                    "an included file holds only [meter.*], [limit.*], [source.*], [sink.*], [fluid.*], [stream.*] "
                    "and further includes, and not '" +
                        section.name + "'");
            }
        }
    }

    void add(const std::string& section, const Node& table) {
        Node& tables = root_.entry(section);
        if (const Node* first = tables.find(table.name)) {
            diagnostics_.error(table.key_where, fmt::format("[{}.{}] is already defined at {}", section, table.name,
                                                            first->key_where.name()));
        } else {
            tables.children.push_back(table);
        }
    }

    Node& root_;
    Diagnostics diagnostics_;
    std::vector<fs::path> open_;
    std::set<fs::path> seen_;
    std::uintmax_t bytes_ = 0;
};

/// Writes in what a copy of the text could not tell: the cell's name and the format's version.
void state_defaults(Node& document, const std::string& name) {
    if (document.find("cell") == nullptr) document.children.insert(document.children.begin(), Node{.name = "cell"});
    Node& cell = document.entry("cell");
    if (cell.kind != Node::Kind::table) return;
    if (cell.find("name") == nullptr) cell.set("name", Node::of(printable(name)));
    if (cell.find("format") == nullptr) cell.set("format", Node::of(cell_format));
}

}  // namespace

fs::path CellSource::folder_of(const fs::path& file) {
    std::error_code unresolvable;
    const fs::path folder = fs::canonical(fs::absolute(file).parent_path(), unresolvable);
    return unresolvable ? fs::current_path() : folder;
}

CellSource CellSource::read(const fs::path& file) {
    CellSource source{read_document(file), folder_of(file)};
    Includer includer(source.document, file);
    includer.follow(source.document, file);
    includer.diagnostics().throw_errors();
    source.files.assign(includer.files().begin(), includer.files().end());
    state_defaults(source.document, file.stem());
    return source;
}

CellSource CellSource::parse(std::string text, const std::string& name, fs::path folder) {
    CellSource source{parse_document(std::move(text), name), std::move(folder)};
    if (const Node* cell = source.document.find("cell"); cell != nullptr && cell->find("include") != nullptr) {
        refuse("{}: a resolved cell file cannot include others", printable(name));
    }
    state_defaults(source.document, fs::path(name).stem());
    return source;
}

std::vector<std::string> CellSource::plugins() const {
    const Node* listed = document.find("cell")->find("plugins");
    Diagnostics reported_by_build;
    return Setting(listed, "", reported_by_build).texts();
}

void CellSource::load_plugins(Registry& registry) const {
    for (const std::string& plugin : plugins()) registry.load_plugin(folder / plugin);
}

void CellSource::keep_only(std::string_view meter) {
    Node& meters = document.entry("meter");
    if (meters.find(meter) == nullptr) {
        refuse("the cell has no meter '{}'{}", printable(meter), suggestion(meter, names_of(meters.children)));
    }
    std::set<std::string> kept{std::string(meter)};
    for (std::vector<std::string> open{std::string(meter)}; !open.empty();) {
        const std::vector<std::string> streams = streams_read_by(*meters.find(open.back()));
        open.pop_back();
        for (const std::string& stream : streams) {
            if (meters.find(stream) != nullptr && kept.insert(stream).second) open.push_back(stream);
        }
    }
    std::erase_if(meters.children, [&](const Node& table) { return !kept.contains(table.name); });
    for (const char* section : {"limit", "sink", "test"}) document.erase(section);
    document.entry("cell").erase("point_variables");
}

}  // namespace cellflow
