#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "conversions/text.hpp"
#include "plugins/protocols/reply_text.hpp"
#include "plugins/sources/line/line_format.hpp"

namespace cellflow::line_source {
namespace {

using Kind = LinkError::Kind;

constexpr std::size_t longest_line = 4096;

/// The poll commands of all sources on one line.
using PollCommands = std::set<std::string>;

class LineSource final : public SourceDriver {
public:
    explicit LineSource(LinkSetup& setup) : format_(setup) {
        const auto text = [&](const char* key) {
            std::string given = setup.keys.has(key) ? setup.keys[key].text() : "";
            if (setup.keys.has(key) && setup.keys[key].is_text() && given.empty())
                setup.keys[key].reject("expected some text");
            return given;
        };
        poll_ = text("poll");
        start_ = text("start");
        terminator_ = text("terminator");
        reply_start_ = text("starts_with");
        if (poll_.ends_with("\\r") || poll_.ends_with("\\n"))
            setup.keys["poll"].warn(
                R"(in single quotes, \r and \n are sent as two characters each; use double quotes)");
    }

    bool is_streaming() const override { return poll_.empty(); }

    void connect(Port& port) override {
        pending_.clear();
        is_inside_line_ = is_streaming();  // the connection may have been opened in the middle of a line
        port.shared_state<PollCommands>().emplace(trimmed(poll_));
        if (start_.empty()) return;
        port.send(start_);
        if (!is_streaming()) skip_answers_to_start(port);
    }

    bool read(Port& port, SourceRow& row) override {
        const std::optional<std::string> line = is_streaming() ? next_streamed_line(port) : poll(port);
        if (!line) return false;
        if (port.explain) {
            port.explain("line", printable(*line));
            const std::vector<std::string> fields = format_.fields_of(*line);
            for (std::size_t i = 0; i < fields.size(); ++i)
                port.explain(fmt::format("  field {}", i + 1), printable(fields[i]));
        }
        format_.parse(*line, row);
        return true;
    }

private:
    /// An instrument may answer the `start` text with one or more lines, such as "OK". These must not be taken for
    /// replies to polls. If the instrument did not answer at the last connection, this waits only for a short silence.
    void skip_answers_to_start(Port& port) {
        const bool expects_answer = !std::exchange(ignores_start_, true);
        try {
            if (expects_answer) ignores_start_ = port.receive().empty();
        } catch (const LinkError& error) {
            if (error.kind() != Kind::no_answer) throw;
            return;
        }
        while (port.time_left().count() > 0 && !port.receive_if_any().empty()) ignores_start_ = false;
    }

    /// Takes the next line that is not blank from the bytes that have come. It keeps its blanks, for `characters`.
    std::optional<std::string> take_line() {
        while (true) {
            const std::size_t end = terminator_.empty() ? pending_.find_first_of("\r\n") : pending_.find(terminator_);
            if (std::min(end, pending_.size()) > longest_line) {
                pending_.clear();
                is_inside_line_ = is_streaming();
                throw LinkError(Kind::no_answer,
                                fmt::format("no line has ended within {} bytes; check `terminator` and the baud rate",
                                            longest_line));
            }
            if (end == pending_.npos) return std::nullopt;
            std::string line = pending_.substr(0, end);
            line.erase(0, line.find_first_not_of("\r\n"));
            pending_.erase(0, end + std::max<std::size_t>(terminator_.size(), 1));
            if (!std::exchange(is_inside_line_, false) && !trimmed(line).empty()) return line;
        }
    }

    std::optional<std::string> next_streamed_line(Port& port) {
        std::optional<std::string> line = take_line();
        if (!line) {
            pending_ += port.receive_if_any();
            line = take_line();
        }
        return line && trimmed(*line).starts_with(reply_start_) ? line : std::nullopt;
    }

    std::string poll(Port& port) {
        constexpr std::size_t usual_reply_size = 80;
        pending_.clear();
        if (port.explain) port.explain("request", printable(poll_));
        port.send(poll_, usual_reply_size);
        // A line with no digit may be the reply, as "?" is. But it may also be a late "OK", which the reply will
        // follow.
        std::optional<std::string> without_number;
        while (true) {
            const std::optional<std::string> line = take_line();
            if (!line) {
                const std::string_view more = without_number ? port.receive_if_any() : port.receive();
                if (without_number && (more.empty() || port.time_left().count() < 0)) return *without_number;
                pending_ += more;
            } else if (!is_reply(trimmed(*line), port)) {
                if (port.explain) port.explain("ignored", printable(*line));
            } else if (line->find_first_of("0123456789") == line->npos) {
                without_number = line;
            } else {
                return *line;
            }
        }
    }

    /// Neither the echo of the request, nor a late reply that starts with the id of another instrument on the line.
    bool is_reply(std::string_view line, Port& port) const {
        const std::string_view command = trimmed(poll_);
        if (trimmed(line.substr(line.starts_with('>') ? 1 : 0)) == command) return false;
        const std::string first_word(line.substr(0, line.find(' ')));
        return line.starts_with(reply_start_) &&
               (first_word == command || !port.shared_state<PollCommands>().contains(first_word));
    }

    LineFormat format_;
    std::string poll_;
    std::string start_;
    std::string terminator_;
    std::string reply_start_;
    std::string pending_;
    bool is_inside_line_ = false;
    bool ignores_start_ = false;
};

}  // namespace

SourceType type() {
    std::vector<Key> keys = {
        {"poll", "text", "", "the request, with its line ending; without one, the instrument streams"},
        {"start", "text", "", "sent once after connecting, for example to start a stream"},
        {"terminator", "text", "", "what ends a line; else CR or LF"},
        {"starts_with", "text", "", "lines that start otherwise are ignored"}};
    std::ranges::move(LineFormat::keys(), std::back_inserter(keys));
    return {{.name = "line",
             .summary = "lines of text, polled or streamed: Alicat, balances, Vaisala, SCPI",
             .schemes = {{"tcp"}, {"serial"}},
             .keys = keys,
             .variable_keys = LineFormat::variable_keys()},
            false,
            [](LinkSetup& setup) -> std::unique_ptr<SourceDriver> { return std::make_unique<LineSource>(setup); }};
}

}  // namespace cellflow::line_source
