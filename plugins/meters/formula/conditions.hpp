#pragma once

#include <string>

namespace cellflow::formula {

struct RewrittenConditions {
    std::string text;
    bool mixes_comparisons =
        false;  ///< it has a chain such as `a < b == c`, which has two meanings and is left as it is
};

/// muParser evaluates both sides of `&&` and `||`, and reads `5 < a < 7` as `(5 < a) < 7`. This rewrites both with `?
/// :`, of which muParser evaluates only the branch that is taken. The expression must be valid. Throws InputError if
/// the result grows too long.
RewrittenConditions rewrite_conditions(const std::string& expression);

}  // namespace cellflow::formula
