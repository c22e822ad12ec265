#include "plugins/registry/reference.hpp"

#include <fstream>

#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "plugins/registry/cell/limit_section.hpp"
#include "plugins/registry/cell/link_sections.hpp"
#include "plugins/registry/cell/sections.hpp"
#include "plugins/registry/cell/test_section.hpp"
#include "plugins/registry/general.hpp"
#include "tests/project/published_examples.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scratch.hpp"

namespace cellflow::testing {
namespace {

std::map<std::string, std::string> generated_texts() {
    std::map<std::string, std::string> texts = {{"cell keys", key_table(cell_keys())},
                                                {"meter keys", key_table(general::keys())},
                                                {"input keys", key_table(general::input_keys())},
                                                {"general inputs", variable_table("Input", general::inputs())},
                                                {"general outputs", variable_table("Output", general::outputs())},
                                                {"gas keys", key_table(gas_keys())},
                                                {"liquid keys", key_table(liquid_keys())},
                                                {"stream keys", key_table(stream_keys())},
                                                {"bus keys", key_table(bus_keys())},
                                                {"test keys", key_table(test_keys())},
                                                {"reference keys", key_table(reference_keys())},
                                                {"particulate keys", key_table(particulate_keys())},
                                                {"limit keys", key_table(limit_keys())},
                                                {"source keys", key_table(source_keys())},
                                                {"published examples", published_examples_table()}};
    for (const std::string& type : builtin_types().names()) texts[type] = type_reference(*builtin_types().find(type));
    for (const std::string& type : builtin_types().source_names())
        texts["source " + type] = link_reference(*builtin_types().find_source(type));
    for (const std::string& name : builtin_types().sink_names()) {
        LinkType type = *builtin_types().find_sink(name);
        const auto prepend = [](std::vector<Key>& keys, const std::vector<Key>& general) {
            keys.insert(keys.begin(), general.begin(), general.end());
        };
        prepend(type.keys, sink_keys(*builtin_types().find_sink(name)));
        if (!type.variable_keys.empty()) prepend(type.variable_keys, sink_variable_keys());
        // The page of sinks points to that of sources for the keys that both have.
        const auto source = builtin_types().find_source(name.substr(0, name.find('_')));
        const auto drop = [](std::vector<Key>& keys, const std::vector<Key>& shared) {
            std::erase_if(keys, [&](const Key& key) {
                const auto same = find_named(shared, key.name);
                return key.name != "type" && same && shared[*same].help == key.help;
            });
        };
        drop(type.keys, source->keys);
        drop(type.variable_keys, source->variable_keys);
        texts["sink " + name] = link_reference(type);
    }
    return texts;
}

/// The page with what stands between each pair of markers made anew. Each text that it uses is taken out of `texts`.
std::string regenerated(std::string page, std::map<std::string, std::string>& texts) {
    const std::string opening = "<!-- generated: ";
    for (std::size_t at = page.find(opening); at != page.npos; at = page.find(opening, at + 1)) {
        const std::size_t name_end = page.find(" -->\n", at);
        const auto text = texts.extract(page.substr(at + opening.size(), name_end - at - opening.size()));
        REQUIRE_FALSE(text.empty());
        page.replace(name_end + 5, page.find("<!-- end -->", at) - name_end - 5, "\n" + text.mapped() + "\n");
    }
    return page;
}

TEST_CASE("the docs' reference tables are current, and every type has its page; `./go docs` rewrites them") {
    std::map<std::string, std::string> texts = generated_texts();
    for (const auto& entry : std::filesystem::recursive_directory_iterator(SOURCE_DIR "/docs")) {
        if (entry.path().extension() != ".md") continue;
        const std::string current = regenerated(contents(entry.path()), texts);
        if (std::getenv("CELLFLOW_REWRITE_DOCS") != nullptr) std::ofstream(entry.path()) << current;
        CHECK_MESSAGE((contents(entry.path()) == current), entry.path().string());
    }
    for (const auto& unused : texts) FAIL_CHECK("no page has " << unused.first);
}

}  // namespace
}  // namespace cellflow::testing
