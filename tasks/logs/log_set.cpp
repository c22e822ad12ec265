#include "tasks/logs/log_set.hpp"
