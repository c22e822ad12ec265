#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tasks/lib/os/file_saver.hpp"

namespace cellflow {

/// Follows each reset from its event until its zeroed totals are on the disk. Only then may the task confirm it.
class PendingResets {
public:
    void add(const std::string& token) {
        if (pending_.size() < max_listed) pending_.push_back({token});
    }

    bool has_unapplied() const { return !pending_.empty() && !pending_.back().save; }

    /// Every reset so far has been applied, and the totals have been given to `saver`.
    void mark_applied(const FileSaver& saver) {
        for (Reset& reset : pending_) reset.save = reset.save.value_or(saver.last_queued());
    }

    /// Appends the token of each reset that is now saved, and keeps only the latest tokens in the list.
    void confirm_saved(const FileSaver& saver, std::vector<std::string>& confirmed) {
        while (!pending_.empty() && pending_.front().save && saver.is_saved(*pending_.front().save)) {
            confirmed.push_back(pending_.front().token);
            pending_.erase(pending_.begin());
            if (confirmed.size() > max_listed) confirmed.erase(confirmed.begin());
        }
    }

private:
    static constexpr std::size_t max_listed = 64;

    struct Reset {
        std::string token;
        std::optional<std::uint64_t> save;  ///< the saver's number for the text with the zeroed totals
    };

    std::vector<Reset> pending_;
};

}  // namespace cellflow
