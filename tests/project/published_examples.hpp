#pragma once

#include <string>

namespace cellflow::testing {

/// Each source's printed results beside ours, as Markdown.
std::string published_examples_table();

}  // namespace cellflow::testing
