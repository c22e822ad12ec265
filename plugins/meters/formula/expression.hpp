#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "plugins/registry/settings/setting.hpp"

namespace mu {
class Parser;
}

namespace cellflow::formula {

/// Where the value of each name is kept while expressions are evaluated.
using Scope = std::map<std::string, double>;

/// Why a formula cannot use this as a name; empty if it can.
std::string identifier_fault(const std::string& name);

/// An arithmetic expression, compiled by muParser.
class Expression {
public:
    /// A syntax error or an unknown name is reported at its place in `text`. The scope must outlive this.
    Expression(const Setting& text, Scope& scope);
    Expression(Expression&& other) noexcept;
    ~Expression();

    const std::vector<std::string>& names_used() const { return names_used_; }
    double evaluate() const;

private:
    std::unique_ptr<mu::Parser> parser_;
    std::vector<std::string> names_used_;
};

}  // namespace cellflow::formula
