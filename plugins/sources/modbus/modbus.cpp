#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "plugins/sources/modbus/client.hpp"

namespace cellflow::modbus_source {
namespace {

std::uint8_t read_unit_id(LinkSetup& setup) {
    const int unit = setup.keys["unit_id"].count();
    const bool is_tcp = setup.endpoint.scheme == "tcp" || setup.endpoint.scheme.empty();
    if (is_tcp ? unit > 247 && unit != 255 : unit < 1 || unit > 247)
        setup.keys["unit_id"].reject(is_tcp ? "must be from 0 to 247, or 255"
                                            : "must be from 1 to 247; no unit answers the broadcast address 0");
    return static_cast<std::uint8_t>(unit);
}

class ModbusSource final : public SourceDriver {
public:
    explicit ModbusSource(LinkSetup& setup)
        : map_(read_register_map(setup)),
          client_(setup.endpoint.scheme != "tcp", read_unit_id(setup),
                  setup.endpoint.scheme != "tcp" && setup.keys["echo"].boolean()) {}

    bool numbers_its_requests() const override { return !client_.may_get_late_reply(); }

    void connect(Port& port) override { client_.announce(port, map_.requests); }

    bool read(Port& port, SourceRow& row) override {
        replies_.assign(map_.requests.size(), {});
        for (std::size_t r = 0; r < map_.requests.size(); ++r) {
            try {
                replies_[r] = client_.read(port, map_.requests[r]);
            } catch (const LinkError& error) {
                if (error.kind() != LinkError::Kind::refused) throw;
                if (row.error.empty()) row.error = error.what();
            }
        }
        for (std::size_t v = 0; v < map_.variables.size(); ++v) row.samples[v] = sample_of(map_.variables[v]);
        if (port.explain) explain_orders(port);
        return true;
    }

private:
    /// Returns nothing if the request for this item was refused.
    std::optional<std::uint64_t> bits_of(const Item& item) const {
        for (std::size_t r = 0; r < replies_.size(); ++r) {
            if (!replies_[r].empty() && map_.requests[r].contains(item.span))
                return item.format.bits_in(
                    std::span(replies_[r]).subspan(item.span.address - map_.requests[r].address));
        }
        return std::nullopt;
    }

    SourceSample sample_of(const MappedVariable& variable) const {
        const std::optional<std::uint64_t> bits = bits_of(variable.item);
        SourceSample sample = bits ? variable.sample_of(*bits) : SourceSample{no_value, flag::missing};
        for (const StatusRule& rule : variable.status_rules) {
            const std::optional<std::uint64_t> status = bits_of(rule.item);
            sample.flags |= status ? rule.judge(*status) : flag::missing;
        }
        return sample;
    }

    /// A wrong order, or an address that is off by one, can give a believable number. So `probe` shows them all.
    void explain_orders(Port& port) {
        const auto explain = std::exchange(port.explain, nullptr);
        for (const MappedVariable& variable : map_.variables) {
            const Span& given = variable.item.span;
            if (given.is_bits()) continue;
            explain("", "");
            explain(variable.name, fmt::format("is set to address {}, order {}; before `factor` and `offset`:",
                                               given.address, variable.item.format.order));
            for (const std::size_t address : {given.address - 1, given.address, given.address + 1}) {
                if (address > 65536 - given.count) continue;
                explain(
                    address == given.address ? "  set" : "  neighbour",
                    fmt::format("address {:<5}  {}", address,
                                meanings_of(port, {given.function, address, given.count}, variable.item.format.type)));
            }
        }
        port.explain = explain;
    }

    std::string meanings_of(Port& port, const Span& span, modbus::NumberType type) {
        try {
            const std::vector<std::uint16_t> words = client_.read(port, span);
            std::string text = fmt::format("{:04X}", fmt::join(words, " "));
            for (const std::string& order :
                 span.count > 1 ? modbus::usual_orders : std::vector<std::string>{"AB", "BA"}) {
                const modbus::Format format =
                    span.count > 1 ? modbus::format_of(type, order) : modbus::Format{type, order};
                const double number = format.number_of(format.bits_in(words));
                text += fmt::format("  {} {:<12}", order,
                                    format.is_float() ? fmt::format("{:.6g}", number) : fmt::format("{:.0f}", number));
            }
            return text;
        } catch (const LinkError& error) {
            const std::string_view message = error.what();
            return std::string(message.substr(0, message.find(" for the addresses")));
        }
    }

    RegisterMap map_;
    Client client_;
    std::vector<std::vector<std::uint16_t>> replies_;  ///< one for each request; empty if it was refused
};

}  // namespace

SourceType type() {
    std::vector<Key> keys = map_keys();
    keys.insert(keys.begin(), {"unit_id", "whole number", "1", "the instrument's Modbus address"});
    keys.push_back({"echo", "true or false", "false", "the RS-485 adapter sends each request back"});
    return {{.name = "modbus",
             .summary = "Modbus TCP, RTU, and RTU over TCP",
             .schemes = {{"tcp", 502}, {"serial"}, {"rtu+tcp"}},
             .keys = keys,
             .variable_keys = variable_keys()},
            false,
            [](LinkSetup& setup) -> std::unique_ptr<SourceDriver> { return std::make_unique<ModbusSource>(setup); }};
}

}  // namespace cellflow::modbus_source
