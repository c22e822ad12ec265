#pragma once

#include <cellflow/v1/health.pb.h>

#include <vector>

#include "proto/frame.hpp"
#include "proto/health.hpp"

/// Converts the messages that lie inside a frame or a health report. Only the codec includes this.
namespace cellflow {

void to_wire(const Fault& fault, v1::Fault& wire);
Fault from_wire(const v1::Fault& wire);
void to_wire(const Holding& holding, v1::Holding& wire);
Holding from_wire(const v1::Holding& wire);
void to_wire(const MeterTotals& totals, v1::MeterTotals& wire);
MeterTotals from_wire(const v1::MeterTotals& wire);
void to_wire(const Alarm& alarm, v1::Alarm& wire);
Alarm from_wire(const v1::Alarm& wire);
void to_wire(const LinkHealth& link, v1::LinkHealth& wire);
LinkHealth from_wire(const v1::LinkHealth& wire);
void to_wire(const Mark& mark, v1::Mark& wire);
Mark from_wire(const v1::Mark& wire);
void to_wire(const IntervalResult& result, v1::IntervalResult& wire);
IntervalResult from_wire(const v1::IntervalResult& wire);

template <typename From, typename To>
void copy_out(const From& from, To& to) {
    to.assign(from.begin(), from.end());
}

template <typename From, typename To>
void copy_in(const From& from, To* to) {
    to->Add(from.begin(), from.end());
}

template <typename Wire, typename Value>
void list_from_wire(const Wire& wire, std::vector<Value>& values) {
    values.clear();
    for (const auto& each : wire) values.push_back(from_wire(each));
}

}  // namespace cellflow
