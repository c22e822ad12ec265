#include "conversions/unit_table.hpp"

#include <numbers>

#include "conversions/constants.hpp"

namespace cellflow::unit_table {
namespace {

using enum Quantity;
using namespace constants;

constexpr double square_inch = inch * inch;
constexpr double square_foot = foot * foot;
constexpr double cubic_inch = inch * inch * inch;
constexpr double cubic_foot = foot * foot * foot;
constexpr double gallon = 231 * cubic_inch;
constexpr double pound_force = pound * gravity;
constexpr double foot_pound = foot * pound_force;
constexpr double horsepower = 550 * foot_pound;

constexpr Simple simple_table[] = {
    {dimensionless, "1|-|none|ratio|fraction|pulse|pulses|count|counts|r|rev|revs", 1},
    {dimensionless, "%|percent|pct|Prozent", 1e-2},
    {dimensionless, "ppm|ppmC|ppmC1", 1e-6},
    {dimensionless, "ppmC3", 3e-6},  // of propane and of hexane, counted by their carbon atoms
    {dimensionless, "ppmC6", 6e-6},
    {dimensionless, "ppb", 1e-9},
    {dimensionless, "mol/mol", 1, 0, Basis::mole},
    {dimensionless, "vol%|%vol|mol%|%mol|cmol/mol", 1e-2, 0, Basis::mole},
    {dimensionless, "mmol/mol", 1e-3, 0, Basis::mole},
    {dimensionless, "umol/mol|ppmv|volppm|ppmvol|vppm", 1e-6, 0, Basis::mole},
    {dimensionless, "kg/kg|g/g|lb/lb", 1, 0, Basis::mass},
    {dimensionless, "wt%|mass%|%wt|Gew%|Ma%", 1e-2, 0, Basis::mass},
    {dimensionless, "g/kg", 1e-3, 0, Basis::mass},
    {dimensionless, "gr/lb|grains/lb|grain/lb|gr/lbm|grains/lbm", 1. / 7000, 0, Basis::mass},
    {dimensionless, "%RH|RH%|%rF|rF%", 1e-2, 0, Basis::saturation},

    {pressure, "Pa|N/m2|pascal", 1},
    {pressure, "mPa", 1e-3},
    {pressure, "hPa", 1e2},
    {pressure, "kPa", 1e3},
    {pressure, "MPa", 1e6},
    {pressure, "GPa", 1e9},
    {pressure, "mbar", 1e2},
    {pressure, "bar", 1e5},
    {pressure, "atm", atmosphere},
    {pressure, "torr", atmosphere / 760},
    {pressure, "psi|lbf/in2", pound_force / square_inch},
    {pressure, "kgf/cm2|kg/cm2|kp/cm2", 1e4 * gravity},
    {pressure, "mmH2O|mmAq|mmWS|mmWC|mmWG|mmH20|kgf/m2", gravity},
    {pressure, "cmH2O|cmAq|cmWS|cmWC", 10 * gravity},
    {pressure, "mH2O|mAq|mWS|mWC", 1000 * gravity},
    {pressure, "mmHg", 13.5951 * gravity},
    // Columns of water and mercury are NIST SP 811's; that at 68 °F follows from the IAPWS-95 density.
    {pressure, "inH2O@4C|inH2O@39.2F", 249.082},
    {pressure, "inH2O@60F", 248.84},
    {pressure, "inH2O@68F|inH2O@20C", 248.642},
    {pressure, "inHg|\"Hg", 3386.389},
    {pressure, "inHg@32F|inHg@0C", 3386.38},
    {pressure, "inHg@60F", 3376.85},

    {temperature, "K|kelvin|degKelvin", 1},
    {temperature, "degC|celsius|GradC|grdC|oC|degreesC|degreeC|degCelsius|degreesCelsius|centigrade", 1, ice_point},
    {temperature, "degF|fahrenheit|oF|degreesF|degreeF|degFahrenheit|degreesFahrenheit", 5. / 9, 459.67},
    {temperature, "degR|rankine", 5. / 9},

    {length, "m", 1},
    {length, "cm", 1e-2},
    {length, "mm", 1e-3},
    {length, "um|micron", 1e-6},
    {length, "km", 1e3},
    {length, "in|inch|inches", inch},
    {length, "ft|foot|feet", foot},
    {length, "mi|mile|miles", 5280 * foot},

    {area, "m2", 1},
    {area, "cm2", 1e-4},
    {area, "mm2", 1e-6},
    {area, "in2", square_inch},
    {area, "ft2", square_foot},

    {volume, "m3|Am3|cbm|kL", 1},
    {volume, "L|AL|dm3|litre|liter|litres|liters|ltr", 1e-3},
    {volume, "mL|cm3|cc", 1e-6},
    {volume, "mm3|uL", 1e-9},
    {volume, "in3", cubic_inch},
    {volume, "ft3|cf|acf", cubic_foot},
    {volume, "gal|USgal|gallon|gallons", gallon},
    {volume, "impgal|UKgal", 4.54609e-3},
    {volume, "bbl", 42 * gallon},

    // Each has a twin that starts with N in place of S, and is based on 0 °C and 101.325 kPa.
    {standard_volume, "Sm3", 1},
    {standard_volume, "SL", 1e-3},
    {standard_volume, "Scm3|Scc|SmL", 1e-6},
    {standard_volume, "scf|Sft3", cubic_foot},
    // In the gas industry M is the Roman thousand. These have no twin.
    {standard_volume, "Mscf", 1e3 * cubic_foot},
    {standard_volume, "MMscf", 1e6 * cubic_foot},

    {mass, "kg", 1},
    {mass, "g|gm|gram|grams", 1e-3},
    {mass, "mg", 1e-6},
    {mass, "t|tonne|Mg|T(met)", 1e3},
    {mass, "lb|lbm|lbs|pound|pounds", pound},
    {mass, "klb|klbm", 1e3 * pound},

    {amount, "mol", 1},
    {amount, "kmol", 1e3},
    {amount, "lbmol", 1e3 * pound},

    {time, "s|sec|secs|second|seconds|sek|Sekunden|秒", 1},
    {time, "ms|msec|millisecond|milliseconds|ミリ秒", 1e-3},
    {time, "us|usec|microsecond|microseconds", 1e-6},
    {time, "ns|nsec|nanosecond|nanoseconds", 1e-9},
    {time, "min|minute|minutes|mins|Minuten|分", 60},
    {time, "h|hr|hour|hours|hrs|Std|Stunden", 3600},
    {time, "d|day|days", 86400},

    {angle, "rad", 1},
    {angle, "deg|degree|degrees|degCA|degKW", std::numbers::pi / 180},

    {frequency, "Hz|1/s|rev/s|r/s|rps|U/s", 1},
    {frequency, "kHz", 1e3},
    {frequency, "rad/s", 0.5 / std::numbers::pi},
    {frequency, "rpm|1/min|rev/min|r/min|U/min|Upm|/min", 1. / 60},

    {viscosity, "Pa s|N s/m2|kg/(m s)|kg/m/s", 1},
    {viscosity, "cP|mPa s|centipoise", 1e-3},
    {viscosity, "uPa s", 1e-6},
    {viscosity, "P|poise", 1e-1},
    {viscosity, "uP|micropoise", 1e-7},
    {viscosity, "lb/(ft s)|lbm/(ft s)|lb/(ft sec)|lbm/(ft sec)|lb/ft/s", pound / foot},

    {kinematic_viscosity, "m2/s", 1},
    {kinematic_viscosity, "cSt|mm2/s|centistokes", 1e-6},
    {kinematic_viscosity, "St|cm2/s|stokes", 1e-4},
    {kinematic_viscosity, "ft2/s", square_foot},

    {voltage, "V|volt|volts", 1},
    {voltage, "mV", 1e-3},
    {voltage, "uV", 1e-6},
    {current, "A", 1},
    {current, "mA", 1e-3},
    {current, "uA", 1e-6},
    {flux_density, "T|tesla", 1},
    {flux_density, "mT", 1e-3},
    {flux_density, "gauss", 1e-4},

    {power, "W", 1},
    {power, "mW", 1e-3},
    {power, "kW", 1e3},
    {power, "MW", 1e6},
    {power, "hp|bhp", horsepower},
    {power, "PS", 75 * gravity},
    {energy, "J", 1},
    {energy, "Wh", 3600},
    {energy, "PSh", 3600 * 75 * gravity},
    {energy, "mJ", 1e-3},
    {energy, "kJ", 1e3},
    {energy, "MJ", 1e6},
    {energy, "kWh|kW hr", 3.6e6},
    {energy, "hp h|hp hr|bhp h|bhp hr", 3600 * horsepower},
    {energy, "Btu", 1055.05585262},
    {torque, "N m", 1},
    {torque, "kN m", 1e3},
    {torque, "kgf m|kg m|kp m|m kp", gravity},
    {torque, "lbf ft|lb ft|ft lb|ft lbf|ft lbs|lbs ft", foot_pound},
    {torque, "lbf in|lb in|in lb|in lbf|in lbs", foot_pound / 12},
    {force, "N|newton", 1},
    {force, "kN", 1e3},
    {force, "kgf|kp", gravity},
    {force, "lbf", pound_force},
    {acceleration, "m/s2|m/s/s|m/sec2", 1},
    {acceleration, "ft/s2|ft/s/s", foot},
    {acceleration, "km/h/s", 1 / 3.6},
};

constexpr Ratio ratio_table[] = {
    {density, mass, volume, "kg/m3|g/cm3|kg/L|lb/ft3"},
    {mass_flow, mass, time, "kg/s|kg/min|kg/h|g/s|t/h|lb/s|lb/min|lb/h"},
    {volume_flow, volume, time, "m3/s|m3/h|L/s|L/min|L/h|mL/min"},
    {standard_volume_flow, standard_volume, time, "Sm3/s|Sm3/h|Nm3/h|NL/min"},
    {molar_flow, amount, time, "mol/s|kmol/h"},
    {velocity, length, time, "m/s|ft/s|km/h"},
    {molar_mass, mass, amount, "kg/mol|g/mol"},
    {specific_consumption, mass, energy, "g/kWh|lb/(hp h)"},
    {specific_energy, energy, mass, "MJ/kg|Btu/lb"},
    {per_temperature, dimensionless, temperature_difference, "1/K|ppm/K|1/degF"},
    {per_pressure, dimensionless, pressure_difference, "ppm/kPa|%/bar|%/psi"},
    {per_volume, dimensionless, volume, "pulses/L|pulses/gal|1/m3"},
    {mass_flow_per_time, mass_flow, time, "kg/s/us|g/s/us"},
};

constexpr Abbreviation abbreviation_table[] = {
    {mass_flow, "PPS", "lb/s"},
    {mass_flow, "PPM", "lb/min"},
    {mass_flow, "PPH", "lb/h"},
    {mass_flow, "PPD", "lb/d"},
    {volume_flow, "cfs|ACFS", "ft3/s"},
    {volume_flow, "cfm|ACFM", "ft3/min"},
    {volume_flow, "CFH|ACFH", "ft3/h"},
    {volume_flow, "CFD|ACFD", "ft3/d"},
    {volume_flow, "GPM", "gal/min"},
    {volume_flow, "GPH", "gal/h"},
    {volume_flow, "GPD", "gal/d"},
    {volume_flow, "Imp. GPM|IGPM", "impgal/min"},
    {volume_flow, "BPH", "bbl/h"},
    {volume_flow, "BPD", "bbl/d"},
    {volume_flow, "LPS", "L/s"},
    {volume_flow, "LPM", "L/min"},
    {volume_flow, "LPH", "L/h"},
    {volume_flow, "ccps", "cc/s"},
    {volume_flow, "ccm", "cc/min"},
    {standard_volume_flow, "scfm", "scf/min"},
    {standard_volume_flow, "SCFH", "scf/h"},
    {standard_volume_flow, "SCFD", "scf/d"},
    {standard_volume_flow, "MSCFH", "Mscf/h"},
    {standard_volume_flow, "MSCFD", "Mscf/d"},
    {standard_volume_flow, "MMSCFD", "MMscf/d"},
    {standard_volume, "ln", "NL"},
    {standard_volume, "mln", "NmL"},
    {standard_volume, "m3n", "Nm3"},
    {standard_volume_flow, "slpm|slm", "SL/min"},
    {standard_volume_flow, "NLPM", "NL/min"},
    {standard_volume_flow, "scmm", "Sm3/min"},
    {standard_volume_flow, "scmh", "Sm3/h"},
    {standard_volume_flow, "Ncmm", "Nm3/min"},
    {standard_volume_flow, "Ncmh", "Nm3/h"},
    {volume_flow, "cmm|acmm", "m3/min"},
    {volume_flow, "cmh|acmh", "m3/h"},
    {standard_volume_flow, "sccm", "Scc/min"},
    {velocity, "mph", "mi/h"},
    {velocity, "kph", "km/h"},
};

constexpr Ambiguous ambiguous_table[] = {
    {"ton|tons", "a tonne (t) or a short ton of 2000 lb"},
    {"gr", "a gram (g) or a grain"},
    {"oz", "an ounce by weight or a fluid ounce"},
    {"ls|mls|m3s", "a standard volume at 20 °C or a litre a second; write SL with a `standard`, or L/s"},
    {"mcf|mcfd|mcfh", "a thousand or a million cubic feet; write Mscf or MMscf"},
    {"mbtu", "a thousand or a million Btu"},
    {"at|ata|atu|atü", "the technical atmosphere (kgf/cm2) or the standard one (atm)"},
    {"MGD", "a million US gallons or a million imperial gallons a day"},
    {"mil", "a thousandth of an inch or a millilitre"},
};

}  // namespace

std::span<const Ambiguous> ambiguous_units() { return ambiguous_table; }
std::span<const Simple> simple_units() { return simple_table; }
std::span<const Ratio> ratios() { return ratio_table; }
std::span<const Abbreviation> abbreviations() { return abbreviation_table; }

}  // namespace cellflow::unit_table
