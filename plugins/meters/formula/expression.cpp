#include "plugins/meters/formula/expression.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/meters/formula/conditions.hpp"

namespace cellflow::formula {
namespace {

constexpr std::size_t longest_expression = 4000;
constexpr std::string_view name_characters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";

struct Function {
    const char* name;
    double (*apply)(double);
};

/// There is no `log`: a spreadsheet means one thing by it, and C another.
constexpr Function unary_functions[] = {
    {"abs", [](double x) { return std::abs(x); }},     {"sqrt", [](double x) { return std::sqrt(x); }},
    {"exp", [](double x) { return std::exp(x); }},     {"ln", [](double x) { return std::log(x); }},
    {"log10", [](double x) { return std::log10(x); }}, {"sin", [](double x) { return std::sin(x); }},
    {"cos", [](double x) { return std::cos(x); }},     {"tan", [](double x) { return std::tan(x); }},
    {"asin", [](double x) { return std::asin(x); }},   {"acos", [](double x) { return std::acos(x); }},
    {"atan", [](double x) { return std::atan(x); }},   {"tanh", [](double x) { return std::tanh(x); }},
    {"floor", [](double x) { return std::floor(x); }}, {"ceil", [](double x) { return std::ceil(x); }},
    {"round", [](double x) { return std::round(x); }}, {"sign", [](double x) { return x > 0 ? 1 : x < 0 ? -1 : x; }}};

std::vector<std::string> reserved_names() {
    std::vector<std::string> names = names_of(unary_functions);
    names.insert(names.end(), {"pow", "min", "max", "pi"});
    return names;
}

void define_language(mu::Parser& parser) {
    parser.EnableOptimizer(false);  // evaluate what was written, in the order that it was written
    parser.ClearFun();
    parser.ClearConst();
    for (const Function& function : unary_functions) parser.DefineFun(function.name, function.apply);
    parser.DefineFun(
        "pow", +[](double x, double y) { return std::pow(x, y); });
    parser.DefineFun(
        "min", +[](const double* x, int count) { return *std::min_element(x, x + count); });
    parser.DefineFun(
        "max", +[](const double* x, int count) { return *std::max_element(x, x + count); });
    parser.DefineConst("pi", std::numbers::pi);
}

void reject_at(const Setting& text, std::size_t offset, const std::string& message) {
    Location where = text.where();
    where.column += 1 + std::min(offset, text.text().size());  // past the opening quote
    text.diagnostics().error(where, text.path() + ": " + message);
}

/// muParser would take a lone `=` as an assignment to the input.
std::optional<std::size_t> find_assignment(std::string text) {
    for (const char* comparison : {"==", "<=", ">=", "!="}) replace_all(text, comparison, "  ");
    return text.find('=') == text.npos ? std::nullopt : std::optional(text.find('='));
}

/// Reports each word that is neither a number nor a known name.
bool names_are_known(const Setting& setting, const Scope& scope) {
    const std::string text = setting.text();
    std::vector<std::string> known = reserved_names();
    for (const auto& [name, value] : scope) known.push_back(name);
    const std::string word_characters = fmt::format("{}.", name_characters);
    bool sound = true;
    for (std::size_t at = text.find_first_of(word_characters); at != text.npos;) {
        const std::size_t end = text.find_first_not_of(word_characters, at);
        const std::string word = text.substr(at, end - at);
        if (!looks_like_value(word) && std::ranges::find(known, word) == known.end()) {
            const std::string advice = word == "log" ? "; write ln or log10" : suggestion(word, known);
            reject_at(setting, at, fmt::format("unknown name '{}'{}", word, advice));
            sound = false;
        }
        at = text.find_first_of(word_characters, end);
    }
    return sound;
}

}  // namespace

std::string identifier_fault(const std::string& name) {
    const std::vector<std::string> reserved = reserved_names();
    if (std::ranges::find(reserved, name) != reserved.end()) return "formulas have a function or constant of this name";
    const bool sound = !name.empty() && name.size() <= 64 && !looks_like_value(name) &&
                       name.find_first_not_of(name_characters) == name.npos;
    return sound ? "" : "a name in a formula is up to 64 letters, digits and '_', and does not start with a digit";
}

Expression::Expression(const Setting& text, Scope& scope) : parser_(std::make_unique<mu::Parser>()) {
    const std::string written = text.text();
    if (written.size() > longest_expression) {
        text.reject(fmt::format("an expression may have {} characters: split it into several", longest_expression));
        return;
    }
    if (const auto at = find_assignment(written)) {
        reject_at(text, *at, "an expression assigns nothing; to compare, write ==");
        return;
    }
    if (!text.is_text() || !names_are_known(text, scope)) return;
    try {
        define_language(*parser_);
        for (auto& [name, value] : scope) parser_->DefineVar(name, &value);
        parser_->SetExpr(written);
        for (const auto& [name, value] : parser_->GetUsedVar()) names_used_.push_back(name);
        parser_->Eval();  // it compiles on first use
        if (parser_->GetNumResults() != 1) reject_at(text, written.find(','), "a number takes a decimal point");
        const RewrittenConditions rewritten = rewrite_conditions(written);
        if (rewritten.mixes_comparisons)
            text.warn("a chain of comparisons with == or != is read from the left: add brackets, or use &&");
        parser_->SetExpr(rewritten.text);
        parser_->Eval();
    } catch (const InputError& error) {
        text.reject(error.what());
    } catch (const mu::ParserError& error) {
        const std::string& message = error.GetMsg();
        const std::size_t end = std::min(message.find(" found at"), message.find(" at "));
        reject_at(text, std::max(error.GetPos(), 0), "syntax error: " + message.substr(0, end));
    }
}

Expression::Expression(Expression&& other) noexcept = default;
Expression::~Expression() = default;

double Expression::evaluate() const { return parser_->Eval(); }

}  // namespace cellflow::formula
