#include "conversions/fluids/gases.hpp"

#include "conversions/fluids/catalogue.hpp"

namespace cellflow::fluids {
namespace {

constexpr std::array lemmon_jacobsen_integral = {0.431, -0.4623, 0.08406, 0.005341, -0.00331};

}  // namespace

/// Lemmon et al. 2000; viscosity by Lemmon and Jacobsen 2004. Their air has no CO2 and weighs 28.9586 g/mol: the
/// viscosity keeps that, and the density takes the molar mass of real air.
const Gas& dry_air() {
    static const Gas gas{
        .equation = {.molar_mass = molar_mass_of_air,
                     .gas_constant = 8.31451,
                     .reducing = {132.6312, 10447.7},
                     .residual = {{0.118160747229, 1, 0, 0},
                                  {0.0714140178971, 2, 0, 0},
                                  {-0.0865421396646, 3, 0, 0},
                                  {0.0112626704218, 4, 0, 0},
                                  {0.134211176704, 3, 0.15, 0},
                                  {-0.0420533228842, 4, 0.2, 0},
                                  {0.713116392079, 1, 0.33, 0},
                                  {0.0349008431982, 4, 0.35, 0},
                                  {-0.17381369097, 3, 0.8, 1},
                                  {-0.0472103183731, 5, 0.95, 1},
                                  {-1.61824192067, 1, 1.01, 0},
                                  {-0.0122523554253, 6, 1.25, 1},
                                  {0.000164957183186, 6, 1.35, 0},
                                  {-0.101365037912, 1, 1.6, 1},
                                  {0.000233594806142, 11, 3.25, 2},
                                  {0.0148287891978, 1, 3.5, 3},
                                  {-0.146629609713, 1, 3.6, 2},
                                  {-0.0316055879821, 3, 6, 2},
                                  {-0.00938782884667, 3, 15, 3}},
                     .ideal = {.powers = {{-3.11541303428e-13, 3},
                                          {7.17211124128e-09, 2},
                                          {2.39552557769e-06, 1},
                                          {0.223806688436, -1.5},
                                          {3.490888032, 0}},
                               .excitations = {{0.791309509, 3364.01133588},
                                               {0.212236768, 2242.45007719},
                                               {0.197938904 * 2 / 3, 11580.400113, 2. / 3}}}},
        .viscosity = {.dilute = KineticTheory{0.0266958, 28.9586, {0.36, 103.3}, lemmon_jacobsen_integral},
                      .residual = {{1.122, 4, 0.05, 0},
                                   {10.72, 1, 0.2, 0},
                                   {-8.876, 1, 0.6, 1},
                                   {0.002019, 9, 2.4, 0},
                                   {-0.02916, 8, 3.6, 1}}},
    };
    return gas;
}

// The pure gases' residual terms are fits to CoolProp 7.2.0 from 250 to 700 K and up to 1 MPa, as are the residual
// viscosities of carbon dioxide, methane and helium. Heat capacities are those of each gas's reference equation.

/// Viscosity by Lemmon and Jacobsen 2004, as for oxygen and argon.
const Gas& nitrogen() {
    static const Gas gas{
        .equation =
            {.molar_mass = 0.02801348,
             .gas_constant = 8.31451,
             .reducing = {126.192, 11183.9015},
             .residual = {{0.2509943103, 1, 0},
                          {0.0789726238, 2, 0},
                          {1.000161661, 1, 0.5},
                          {-2.269700361, 1, 1},
                          {-0.05492695837, 2, 1},
                          {0.1351289647, 1, 2},
                          {0.1839653063, 2, 2},
                          {-0.2659089817, 1, 3}},
             .ideal = {.powers = {{3.5, 0}, {3.06646855585e-06, 1}, {4.70123972729e-09, 2}, {-3.98798384876e-13, 3}},
                       .excitations = {{1.012941, 3364.011}}}},
        .viscosity = {.dilute = KineticTheory{0.0266958, 28.01348, {0.3656, 98.94}, lemmon_jacobsen_integral},
                      .residual = {{10.72, 2, 0.1, 0},
                                   {0.03989, 10, 0.25, 1},
                                   {4.62, 1, 0.3, 3},
                                   {-7.402, 2, 0.9, 2},
                                   {0.001208, 12, 3.2, 1}}},
    };
    return gas;
}

const Gas& oxygen() {
    static const Gas gas{
        .equation = {.molar_mass = 0.0319988,
                     .gas_constant = 8.31434,
                     .reducing = {154.581, 13630},
                     .residual = {{0.2918410135, 1, 0},
                                  {0.07049737004, 2, 0},
                                  {0.7399164172, 1, 0.5},
                                  {-1.856465324, 1, 1},
                                  {-0.09397546718, 2, 1},
                                  {-0.2592376395, 1, 2},
                                  {0.2511512695, 2, 2},
                                  {-0.0614386676, 1, 3}},
                     .ideal = {.powers = {{3.51808732, 0}},
                               .excitations = {{1.02323928, 2246.3244},
                                               {0.784357918, 11259.9763},
                                               {0.00337183363, 1201.26209},
                                               {-0.0170864084, 69.0089445},
                                               {0.0463751562, 5328.05445}}}},
        .viscosity = {.dilute = KineticTheory{0.0266958, 31.9988, {0.3428, 118.5}, lemmon_jacobsen_integral},
                      .residual = {{0.4042, 5, 0, 0},
                                   {0.351, 8, 0, 1},
                                   {17.67, 1, 0.05, 0},
                                   {-13.67, 1, 0.5, 2},
                                   {0.0001077, 12, 2.1, 0}}},
    };
    return gas;
}

const Gas& argon() {
    static const Gas gas{
        .equation = {.molar_mass = 0.039948,
                     .gas_constant = 8.31451,
                     .reducing = {150.687, 13407.4297},
                     .residual = {{0.258962614, 1, 0},
                                  {0.07215682628, 2, 0},
                                  {0.8323230597, 1, 0.5},
                                  {-2.044892687, 1, 1},
                                  {-0.05377307959, 2, 1},
                                  {-0.00524655157, 1, 2},
                                  {0.1995265633, 2, 2},
                                  {-0.1889782617, 1, 3}},
                     .ideal = {.powers = {{2.5, 0}}}},
        .viscosity = {.dilute = KineticTheory{0.0266958, 39.948, {0.335, 143.2}, lemmon_jacobsen_integral},
                      .residual = {{13.99, 2, 0, 0},
                                   {12.19, 1, 0.42, 0},
                                   {-18.93, 5, 0.5, 2},
                                   {-3.827, 2, 0.8, 4},
                                   {-6.698, 1, 0.9, 4},
                                   {0.005027, 10, 0.95, 0}}},
    };
    return gas;
}

const Gas& carbon_dioxide() {
    static const Gas gas{
        .equation = {.molar_mass = 0.0440098,
                     .gas_constant = 8.31451,
                     .reducing = {304.1282, 10624.9063},
                     .residual = {{0.2116556988, 1, 0},
                                  {0.004705106984, 2, 0},
                                  {1.480102771, 1, 0.5},
                                  {-2.963870796, 1, 1},
                                  {0.2422406283, 2, 1},
                                  {0.7226890008, 1, 2},
                                  {-0.03874906874, 2, 2},
                                  {-0.6970274193, 1, 3},
                                  {-0.002174415671, 1, 6},
                                  {0.09182314508, 2, 6},
                                  {-0.03756661388, 2, 10}},
                     .ideal = {.powers = {{3.5, 0}},
                               .excitations = {{1.99427042, 958.499558966},
                                               {0.62105248, 1858.80114558},
                                               {0.41195293, 2061.10114166},
                                               {1.04028922, 3443.89907629},
                                               {0.08327678, 8238.20035134}}}},
        .viscosity = {.dilute = dilute_carbon_dioxide,
                      .potential = {0.378421, 200.76},
                      .initial_density = {{-19.572881, 0},
                                          {219.73999, -0.25},
                                          {-1015.3226, -0.5},
                                          {2471.0125, -0.75},
                                          {-3375.1717, -1},
                                          {2491.6597, -1.25},
                                          {-787.26086, -1.5},
                                          {14.085455, -2.5},
                                          {-0.34664158, -5.5}},
                      .residual = {{-0.843604, 2, 0, 0}, {12.59013, 2, 1, 0}}},
    };
    return gas;
}

const Gas& methane() {
    static const Gas gas{
        .equation = {.molar_mass = 0.0160428,
                     .gas_constant = 8.31451,
                     .reducing = {190.564, 10139.128},
                     .residual = {{0.4168754568, 1, 0},
                                  {0.05484859318, 2, 0},
                                  {0.2520235996, 1, 0.5},
                                  {-1.368342991, 1, 1},
                                  {-0.00141093295, 2, 1},
                                  {-0.3887637306, 1, 2},
                                  {0.1801072166, 2, 2},
                                  {-0.07645389157, 1, 3}},
                     .ideal = {.powers = {{4.0016, 0}},
                               .excitations =
                                   {{0.008449, 648}, {4.6942, 1957}, {3.4865, 3895}, {1.6572, 5705}, {1.4115, 15080}}}},
        .viscosity =
            {.dilute = dilute_methane,
             .residual = {{5.601687, 1, 0, 0}, {5.952757, 2, 0, 0}, {-2.819705, 1, 1, 0}, {-1.660712, 1, 2, 0}}},
    };
    return gas;
}

/// Normal hydrogen; viscosity by Muzny, Huber and Kazakov 2013, to first order in density.
const Gas& hydrogen() {
    static const Gas gas{
        .equation =
            {.molar_mass = 0.00201588,
             .gas_constant = 8.314472,
             .reducing = {33.145, 15508},
             .residual = {{0.1052852514, 1, 0},
                          {0.02448676655, 2, 0},
                          {1.390573747, 1, 0.5},
                          {-3.264684435, 1, 1},
                          {0.08913878948, 2, 1},
                          {1.57705096, 1, 2}},
             .ideal = {.powers = {{2.5, 0}},
                       .excitations = {{1.616, 531}, {-0.4117, 751}, {-0.792, 1989}, {0.758, 2484}, {1.217, 6859}}}},
        .viscosity =
            {.dilute =
                 KineticTheory{
                     0.021357, 2.01588, {0.297, 30.41}, {0.20963, -0.455274, 0.143602, -0.0335325, 0.00276981}},
             .potential = {0.297, 30.41},
             .initial_density =
                 {{-0.187, 0}, {2.4871, -1}, {3.7151, -2}, {-11.0972, -3}, {9.0965, -4}, {-3.8292, -5}, {0.5166, -6}}},
    };
    return gas;
}

const Gas& helium() {
    static const Gas gas{
        .equation = {.molar_mass = 0.004002602,
                     .gas_constant = 8.3144598,
                     .reducing = {5.1953, 17383.7},
                     .residual = {{0.05332530838, 1, 0},
                                  {0.00794154373, 2, 0},
                                  {2.135415042, 1, 0.5},
                                  {-7.982353976, 1, 1},
                                  {0.4641763673, 2, 1},
                                  {32.2286707, 1, 2}},
                     .ideal = {.powers = {{2.5, 0}}}},
        .viscosity = {.dilute = dilute_helium, .residual = {{1.098028, 1, 0, 0}, {34.35409, 1, 1, 0}}},
    };
    return gas;
}

/// IAPWS-95.
const HeatCapacity& water_vapour_heat_capacity() {
    static const HeatCapacity terms{.powers = {{4.00632, 0}},
                                    .excitations = {{0.012436, 832.999996298},
                                                    {0.97315, 2289.00000119},
                                                    {1.2795, 5009.00000152},
                                                    {0.96956, 5982.0000004},
                                                    {0.24873, 17800.0000145}}};
    return terms;
}

}  // namespace cellflow::fluids
