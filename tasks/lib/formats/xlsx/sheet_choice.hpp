#pragma once

#include "conversions/error.hpp"
#include "tasks/lib/formats/packed/zip_archive.hpp"
#include "tasks/lib/formats/text/request.hpp"

namespace cellflow::xlsx {

/// Returns the text of the sheet that the request's settings name, or else of the only sheet that has the wanted table.
/// Adapts the request to that text. Throws InputError.
ByteSource open_sheet(ZipArchive archive, TextRequest& request);

}  // namespace cellflow::xlsx
