#pragma once

#include <memory>

#include "tasks/lib/formats/text/request.hpp"
#include "tasks/lib/formats/xlsx/workbook.hpp"

namespace cellflow::xlsx {

/// A sheet as lines of text with tabs between the cells, so that it goes through the same search for the header, the
/// units and the time as a text log. A line's number is its row's. Numbers keep all their digits.
ByteSource sheet_as_text(const std::shared_ptr<const Workbook>& workbook, const Workbook::Sheet& sheet,
                         TextRequest& request, const std::set<std::size_t>& columns_in_per_cent = {});

}  // namespace cellflow::xlsx
