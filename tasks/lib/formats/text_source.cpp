#include "tasks/lib/formats/log_source.hpp"
#include "tasks/lib/formats/text/text_log.hpp"

namespace cellflow {
namespace {

class TextSource : public LogSource {
public:
    TextSource(ByteSource bytes, const WantedStream& stream, const Warn& warn)
        : stream_(stream.name),
          log_(std::move(bytes),
               {.settings = stream.settings,
                .variables = stream.variables,
                .stream = stream.name,
                .every_column = stream.every_column},
               warn) {}

    std::vector<LogContents> contents() const override {
        return {{log_.name(), stream_, log_.columns(), log_.dates()}};
    }

    bool next(Message& message) override {
        message.stream = stream_;
        return log_.read(message.frame);
    }

    double progress() const override { return log_.progress(); }
    void conclude() override { log_.conclude(); }

private:
    std::string stream_;
    TextLog log_;
};

}  // namespace

std::unique_ptr<LogSource> text_source(ByteSource bytes, const WantedStream& stream, const Warn& warn) {
    return std::make_unique<TextSource>(std::move(bytes), stream, warn);
}

}  // namespace cellflow
