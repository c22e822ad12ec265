#include "plugins/meters/formula/conditions.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "conversions/error.hpp"

namespace cellflow::formula {
namespace {

/// The text between some operators, where those are outside all brackets.
struct Operands {
    std::vector<std::string> operands{""};
    std::vector<std::string> operators;
};

/// An operator that begins with another must be listed before that one.
Operands split_at(const std::string& text, const std::vector<std::string>& operators) {
    Operands found;
    int depth = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const auto here = std::ranges::find_if(
            operators, [&](const std::string& each) { return text.compare(at, each.size(), each) == 0; });
        depth += text[at] == '(' ? 1 : text[at] == ')' ? -1 : 0;
        if (depth > 0 || here == operators.end()) {
            found.operands.back() += text[at];
            continue;
        }
        found.operators.push_back(*here);
        found.operands.emplace_back();
        at += here->size() - 1;
    }
    return found;
}

/// Each function handles one level of precedence, from the loosest to the tightest.
class ConditionRewriter {
public:
    bool mixes_comparisons = false;

    std::string whole(const std::string& text) {
        constexpr std::size_t longest = 16000;
        const Operands parts = split_at(text, {",", "?", ":"});
        std::string result = either(parts.operands[0]);
        for (std::size_t i = 0; i < parts.operators.size(); ++i)
            result += parts.operators[i] + either(parts.operands[i + 1]);
        if (result.size() > longest) refuse("its conditions are nested too deeply: split it into several formulas");
        return result;
    }

private:
    std::string either(const std::string& text) {
        const Operands parts = split_at(text, {"||"});
        if (parts.operators.empty()) return both(text);
        std::string result = "(";
        for (const std::string& operand : parts.operands) result += "(" + both(operand) + ")?1:";
        return result + "0)";
    }

    std::string both(const std::string& text) {
        Operands parts = split_at(text, {"&&"});
        for (std::string& operand : parts.operands) operand = comparison(operand);
        return parts.operators.empty() ? parts.operands[0] : all_of(parts.operands);
    }

    static std::string all_of(const std::vector<std::string>& conditions) {
        std::string result = "(";
        for (const std::string& condition : conditions) result += "(" + condition + ")==0?0:";
        return result + "1)";
    }

    std::string comparison(const std::string& text) {
        Operands parts = split_at(text, {"<=", ">=", "==", "!=", "<", ">"});
        for (std::string& operand : parts.operands) operand = inside_brackets(operand);
        std::string as_written = parts.operands[0];
        std::vector<std::string> pairs;
        for (std::size_t i = 0; i < parts.operators.size(); ++i) {
            as_written += parts.operators[i] + parts.operands[i + 1];
            pairs.push_back(parts.operands[i] + parts.operators[i] + parts.operands[i + 1]);
        }
        if (pairs.size() < 2) return as_written;
        const bool is_ordering = std::ranges::all_of(
            parts.operators, [](const std::string& each) { return each[0] == '<' || each[0] == '>'; });
        mixes_comparisons |= !is_ordering;
        return is_ordering ? all_of(pairs) : as_written;
    }

    std::string inside_brackets(const std::string& text) {
        std::string result;
        std::string inner;
        int depth = 0;
        for (const char c : text) {
            if (c == ')' && --depth == 0) result += whole(std::exchange(inner, {}));
            (depth > 0 ? inner : result) += c;
            if (c == '(') ++depth;
        }
        return result;
    }
};

}  // namespace

RewrittenConditions rewrite_conditions(const std::string& expression) {
    if (expression.find_first_of("<>=&|") == expression.npos) return {expression};
    ConditionRewriter rewriter;
    std::string text = rewriter.whole(expression);
    return {std::move(text), rewriter.mixes_comparisons};
}

}  // namespace cellflow::formula
