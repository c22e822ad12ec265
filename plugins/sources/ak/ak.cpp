#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "conversions/text.hpp"
#include "plugins/protocols/reply_shape.hpp"
#include "plugins/protocols/reply_text.hpp"
#include "plugins/registry/link/source.hpp"

namespace cellflow::ak_source {
namespace {

using Kind = LinkError::Kind;

constexpr char start_of_text = '\x02';
constexpr char end_of_text = '\x03';
constexpr std::size_t longest_reply = 4096;

/// A reply is STX, any byte, the four letters of the command, the status digit, the data, and ETX.
struct Reply {
    std::string text;  ///< from the letters on
    std::string code;
    bool has_errors = false;  ///< the digit only says that there are errors, and not which
    std::vector<std::string> data;
};

/// The code of a request on this line that was never answered.
struct Unanswered {
    std::string code;
};

std::vector<std::string> words_of(std::string_view text) {
    std::vector<std::string> words;
    for (text = trimmed(text); !text.empty(); text = trimmed(text.substr(words.back().size())))
        words.emplace_back(text.substr(0, text.find_first_of(" \t\r\n")));
    return words;
}

Reply parse_reply(std::string_view text) {
    const std::vector<std::string> words = words_of(text);
    if (!words.empty() && words[0] == "????") return {std::string(text), words[0]};
    if (words.size() < 2 || words[0].size() != 4 || words[1].size() != 1 || words[1][0] < '0' || words[1][0] > '9')
        throw LinkError(Kind::no_answer, quoted_reply(text) + " is not an AK reply");
    return {std::string(text), words[0], words[1] != "0", {words.begin() + 2, words.end()}};
}

void throw_if_refusal(const Reply& reply, const std::string& command) {
    static const std::map<std::string, std::string> refusals = {{"BS", "it is busy"},
                                                                {"SE", "the syntax is wrong"},
                                                                {"DF", "a parameter is wrong"},
                                                                {"NA", "that is not available"},
                                                                {"OF", "it is not in remote mode"}};
    if (reply.code == "????")
        throw LinkError(Kind::refused, fmt::format("the instrument does not understand '{}'", command));
    for (const std::string& word : reply.data) {
        if (refusals.contains(word))
            throw LinkError(Kind::refused,
                            fmt::format("the instrument refuses '{}': {} ({})", command, refusals.at(word), word));
    }
}

/// A bench lists its analysers as in "K1 SREM SMGA K2 SREM SNGA". Each begins with its channel, or else with a further
/// word for remote or manual operation. Words before the first numbered channel describe the bench's own computer.
std::vector<std::vector<std::string>> states_by_analyser(const std::vector<std::string>& words) {
    const auto is_analyser = [](const std::string& word) {
        return word.starts_with('K') && word != "KV" && word != "K0";
    };
    const auto is_operation = [](const std::string& word) { return word == "SREM" || word == "SMAN"; };
    std::vector<std::vector<std::string>> analysers(1);
    const bool numbers_its_analysers = std::ranges::any_of(words, is_analyser);
    bool is_computer = numbers_its_analysers;
    for (const std::string& word : words) {
        const bool is_channel = word.starts_with('K');
        if (is_channel || (is_operation(word) && std::ranges::any_of(analysers.back(), is_operation)))
            analysers.emplace_back();
        if (is_channel) is_computer = numbers_its_analysers && !is_analyser(word);
        if (word.starts_with('S') && !is_computer) analysers.back().push_back(word);
    }
    std::erase(analysers, std::vector<std::string>{});
    return analysers;
}

bool are_all_in_state(const std::vector<std::string>& words, const std::string& required) {
    // An analyser's other words are its settings, which differ by maker. But these four overrule any state.
    const auto is_other_gas = [&](const std::string& word) {
        return word != required && (word == "SNGA" || word == "SEGA" || word == "SATK" || word == "SSPL");
    };
    const auto has_state = [&](const std::vector<std::string>& states) {
        return std::ranges::count(states, required) > 0;
    };
    const auto analysers = states_by_analyser(words);
    return !analysers.empty() && std::ranges::all_of(analysers, has_state) && std::ranges::none_of(words, is_other_gas);
}

class AkSource final : public SourceDriver {
public:
    explicit AkSource(LinkSetup& setup) : command_(setup.keys["command"].text()) {
        Keys& keys = setup.keys;
        const std::vector<std::string> words = words_of(command_);
        const bool is_read_command =
            words.size() >= 2 && words[0].size() == 4 && command_.starts_with('A') && words[1].starts_with('K');
        if (is_read_command && printable(command_) == command_) {
            channel_ = words[1];
        } else if (keys["command"].is_text()) {
            keys["command"].reject(
                R"(expected a read command, which starts with A, and a channel, as in "AKON K0"; cellflow sends no other kind)");
        }
        if (keys.has("second_byte")) second_byte_ = keys["second_byte"].text();
        if (second_byte_.size() != 1 || printable(second_byte_) != second_byte_)
            keys["second_byte"].reject("expected one character");
        if (keys.has("required_state")) required_state_ = keys["required_state"].text();
        error_flags_ = std::array{flag::input, flag::invalid, Flags{0}}[keys.choice<std::size_t>("with_errors")];
        for (Keys& variable : setup.variables) {
            const int field = variable["field"].count();
            if (field == 0 && variable["field"].is_number()) variable["field"].reject("fields count from 1");
            variables_.emplace_back(variable.table().name(), field - 1);
            needed_fields_ = std::max<std::size_t>(needed_fields_, field);
        }
    }

    bool read(Port& port, SourceRow& row) override {
        skip_late_replies(port);
        // The state is read on both sides of the values, because it may change between two requests.
        const bool was_measuring = is_measuring(port);
        const Reply reply = exchange(port, command_);
        throw_if_refusal(reply, command_);
        const Flags flags =
            flag_if(reply.has_errors, error_flags_) | flag_if(!was_measuring || !is_measuring(port), flag::invalid);
        const bool fields_are_in_place = shape_.fits(reply.data, needed_fields_);
        for (std::size_t v = 0; v < variables_.size(); ++v) {
            const auto& [name, field] = variables_[v];
            const std::string word = field < reply.data.size() ? reply.data[field] : "";
            // "#" is the instrument's own mark for no value. Before a number, it marks one that is out of range.
            const std::optional<double> number = number_in_reply(word);
            row.samples[v] = {number.value_or(no_value), flags | flag_if(!number, flag::invalid)};
            if (!number && !word.starts_with('#'))
                row.set_failed(v, fmt::format("in {}, {} is {}", quoted_reply(reply.text), name,
                                              word.empty() ? "missing" : "not a number"));
            if (!fields_are_in_place)
                row.set_failed(v, fmt::format("in {}, {} {}", quoted_reply(reply.text), name, moved_field_text));
        }
        return true;
    }

private:
    bool is_measuring(Port& port) const {
        if (required_state_.empty()) return true;
        const Reply state = exchange(port, "ASTZ " + channel_);
        throw_if_refusal(state, "ASTZ " + channel_);
        return are_all_in_state(state.data, required_state_);
    }

    /// A reply does not name its channel, so a late reply could be taken for another request's. After a missing reply,
    /// a request with another code is therefore sent first. The instrument answers in order.
    void skip_late_replies(Port& port) const {
        const std::string code = port.shared_state<Unanswered>().code;
        if (code.empty()) return;
        send_and_receive(port, (code == "ASTF" ? "ASTZ " : "ASTF ") + channel_);
        port.shared_state<Unanswered>().code.clear();
    }

    Reply exchange(Port& port, const std::string& command) const {
        port.shared_state<Unanswered>().code = command.substr(0, 4);
        Reply reply = send_and_receive(port, command);
        port.shared_state<Unanswered>().code.clear();
        return reply;
    }

    Reply send_and_receive(Port& port, const std::string& command) const {
        constexpr std::size_t usual_reply_size = 120;
        const std::string request = start_of_text + second_byte_ + command + end_of_text;
        if (port.explain) port.explain("request", printable(request));
        port.send(request, usual_reply_size);
        for (std::string frame;;) {
            for (const char byte : port.receive()) {
                if (byte == start_of_text) frame.clear();
                if (byte == start_of_text || !frame.empty()) frame += byte;
                if (frame.size() > longest_reply)
                    throw LinkError(Kind::no_answer, "the reply has no end; check the baud rate");
                if (byte != end_of_text || frame.size() < 3) continue;
                if (port.explain) port.explain("reply", printable(frame));
                if (const std::string whole = std::exchange(frame, ""); whole != request) {
                    Reply reply = parse_reply(std::string_view(whole).substr(2, whole.size() - 3));
                    if (reply.code == "????" || command.starts_with(reply.code)) return reply;
                }
            }
        }
    }

    std::string command_;
    std::string channel_;
    std::string second_byte_ = " ";
    std::string required_state_;
    Flags error_flags_ = 0;
    std::vector<std::pair<std::string, std::size_t>> variables_;  ///< each name, and its field from 0
    std::size_t needed_fields_ = 0;
    ReplyShape shape_;
};

}  // namespace

SourceType type() {
    return {
        {.name = "ak",
         .summary = "the AK protocol of emission analysers and fuel meters; it only reads",
         .schemes = {{"tcp"}, {"serial"}},
         .keys =
             {{"command", "text", "AKON K0", "a read command and its channel; `K0` is the whole bench"},
              {"required_state", "text", "",
               "samples are bad unless `ASTZ` reports this state for every analyser, such as `SMGA` for sample gas"},
              {"with_errors", one_of({"uncertain", "bad", "good"}), "uncertain",
               "the samples' status while the status digit is not 0"},
              {"second_byte", "one character", "", "the byte after STX; else a space"}},
         .variable_keys = {{"field", "whole number", "", "the place of the number after the status digit, from 1"}}},
        false,
        [](LinkSetup& setup) -> std::unique_ptr<SourceDriver> { return std::make_unique<AkSource>(setup); }};
}

}  // namespace cellflow::ak_source
