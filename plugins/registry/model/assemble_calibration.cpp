#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "conversions/text.hpp"
#include "plugins/registry/model/assembly.hpp"

namespace cellflow {

std::string read_date(const Setting& setting) {
    const Node& node = *setting.node();
    std::string text = node.kind == Node::Kind::date ? node.text : setting.text();
    const bool has_form = text.size() == 10 && text[4] == '-' && text[7] == '-' &&
                          std::ranges::count_if(text, [](char c) { return c >= '0' && c <= '9'; }) == 8;
    const auto part = [&](std::size_t first, std::size_t count) { return std::stoi(text.substr(first, count)); };
    if (has_form && (std::chrono::year(part(0, 4)) / part(5, 2) / part(8, 2)).ok()) return text;
    if (node.kind == Node::Kind::date || setting.is_text()) setting.reject("expected a date such as 2026-03-31");
    return "";
}

namespace {

void read_certificate(Assembly& assembly) {
    Keys& keys = assembly.keys;
    Model& model = *assembly.model;
    Certificate& certificate = model.certificate;
    // A plugin's type may have a key of its own with one of these names.
    const auto is_given = [&](const char* key) { return keys.has(key) && !find_named(assembly.type.keys, key); };
    if (is_given("serial"))
        certificate.serial =
            keys["serial"].is_number() ? fmt::format("{}", keys["serial"].number()) : keys["serial"].text();
    if (is_given("date")) certificate.date = read_date(keys["date"]);
    if (is_given("due")) certificate.due = read_date(keys["due"]);
    if (!certificate.due.empty() && certificate.due < certificate.date) keys["due"].reject("lies before `date`");
    for (const auto& [label, text] :
         {std::pair("serial number", certificate.serial), std::pair("calibrated", certificate.date),
          std::pair("calibration due", certificate.due)}) {
        if (!text.empty()) model.description.emplace_back(label, text);
    }
}

void read_range(Assembly& assembly, const Setting& entry) {
    Model& model = *assembly.model;
    const Input* input = model.inputs.find(entry.name());
    const Variables::Found found =
        input != nullptr ? Variables::Found{input->slot} : assembly.variables.find(entry.name());
    const Result* result = model.find_result(entry.name());
    if (!found.slot || (input == nullptr && result == nullptr && entry.name() != assembly.unknown))
        return entry.reject("is no input or output of this meter: " + found.obstacle);
    const Quantity quantity = (input != nullptr    ? input->variable
                               : result != nullptr ? result->variable
                                                   : model.solved)
                                  .quantity;
    // A meter that works both ways has the same range in both.
    const Slot slot = entry.name() == assembly.signal ? model.direction.magnitude.value_or(*found.slot) : *found.slot;
    model.equations.add_limit(slot, {entry.name(), entry.interval(quantity), flag::calibration, quantity});
}

}  // namespace

void assemble_calibration(Assembly& assembly) {
    read_certificate(assembly);
    if (!assembly.keys.has("calibrated_over")) return;
    for (const Setting& entry : assembly.keys["calibrated_over"].entries()) read_range(assembly, entry);
}

}  // namespace cellflow
