#include "cli/base/common.h"

common_settings common = {.color = COLOR_AUTO};
