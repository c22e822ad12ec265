#include "conversions/fluids/catalogue.hpp"
