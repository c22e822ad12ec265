#include <memory>
#include <string>
#include <vector>

#include "tasks/lib/formats/log_file.hpp"
#include "tasks/lib/formats/log_source.hpp"

namespace cellflow {
namespace {

class TableSource : public LogSource {
public:
    TableSource(const OpenReader& open, const WantedStream& stream, const Warn& warn)
        : stream_(stream.name),
          log_(open({.settings = stream.settings,
                     .variables = stream.variables,
                     .stream = stream.name,
                     .every_column = stream.every_column},
                    warn)) {}

    std::vector<LogContents> contents() const override {
        return {{log_->name(), stream_, log_->columns(), log_->dates(), log_->start(), log_->names_by_number(),
                 log_->has_local_dates()}};
    }

    bool next(Message& message) override {
        message.stream = stream_;
        return log_->read(message.frame);
    }

    LostEnds lost_ends() const override { return log_->lost_ends(); }
    double progress() const override { return log_->progress(); }
    void conclude() override { log_->conclude(); }

private:
    std::string stream_;
    std::unique_ptr<LogReader> log_;
};

}  // namespace

std::unique_ptr<LogSource> table_source(ByteSource bytes, const WantedStream& stream, const Warn& warn) {
    const auto open = [&](TextRequest request, const Warn& own_warn) {
        return LogFile(std::move(bytes), std::move(request), own_warn).read(true, own_warn);
    };
    return table_source(open, stream, warn);
}

std::unique_ptr<LogSource> table_source(const OpenReader& open, const WantedStream& stream, const Warn& warn) {
    return std::make_unique<TableSource>(open, stream, warn);
}

}  // namespace cellflow
