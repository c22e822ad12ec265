#include "tasks/supervisor/runtime_files.hpp"

#include <cstdio>

#include "tasks/lib/os/output_file.hpp"

namespace cellflow {

RuntimeFiles::RuntimeFiles(const RunningCell& cell) : cell_(cell), address_(cell.address()) { remove_all(); }

RuntimeFiles::~RuntimeFiles() { remove_all(); }

/// Held samples outlive a task, but not the cell: the next run may belong to another test.
void RuntimeFiles::remove_all() const {
    for (const auto& file : held_samples_files(address_.folder())) std::remove(file.c_str());
    std::remove(running_copy(address_).c_str());
    std::remove(source_link(address_.folder()).c_str());
}

void RuntimeFiles::update() {
    try {
        if (!is_symlink(source_link(address_.folder()))) link_source(address_, cell_.file());
        if (written_fingerprint_ == cell_.fingerprint() && exists(running_copy(address_))) return;
        replace_file(running_copy(address_), cell_->text, OutputFile::Sync::never);
        written_fingerprint_ = cell_.fingerprint();
    } catch (const std::exception&) {
        std::remove(running_copy(address_).c_str());  // a command must not take an older cell for the running one
    }
}

}  // namespace cellflow
