// The orifice of peers.py in DuckDB's SQL, from CSV to CSV: duckdb_peer.mjs MODULES LOG OUT. Prints its best seconds.
import { createRequire } from "node:module";

const [modules, log, out] = process.argv.slice(2);
const { DuckDBInstance } = createRequire(modules + "/")("@duckdb/node-api");
const connection = await (await DuckDBInstance.create()).connect();
const text = (value) => `'${value.replaceAll("'", "''")}'`;

const beta = 0.5;
const reynolds = "(4 * flow / (pi() * viscosity * 0.1))";
const coefficient = `${0.5961 + 0.0261 * beta ** 2 - 0.216 * beta ** 8} + 0.000521 * pow(${1e6 * beta} / re, 0.7)
    + (0.0188 + 0.0063 * pow(${19000 * beta} / re, 0.8)) * ${beta ** 3.5} * pow(1e6 / re, 0.3)`;

let query = `select "time [s]" as time, "dp [Pa]" as dp, "p [kPa]" * 1e3 as p, "t [degC]" + 273.15 as t
    from read_csv(${text(log)})`;
query = `select time, p / (287.05 * t) as density, 14.58e-7 * t * sqrt(t) / (t + 110.4) as viscosity,
    (1 - ${0.351 + 0.256 * beta ** 4 + 0.93 * beta ** 8} * (1 - pow(1 - dp / p, 1 / 1.4)))
    * ${Math.PI / 4 * 0.05 ** 2} * sqrt(2 * dp * density / ${1 - beta ** 4}) as ideal, 0.6 * ideal as flow from (${query})`;
// Two steps are enough for the agreement that the benchmark asks for.
for (let step = 0; step < 2; ++step) {
    query = `select time, density, viscosity, ideal, ideal * (${coefficient}) as flow
        from (select time, density, viscosity, ideal, ${reynolds} as re from (${query}))`;
}
query = `select time as "time [s]", flow as "m.mass_flow [kg/s]", flow / density as "m.volume_flow [m3/s]",
    case when ${reynolds} >= 5000 then 'good' else 'uncertain reynolds' end as "m.status" from (${query})`;

let best = Infinity;
for (let run = 0; run < 5; ++run) {
    const start = performance.now();
    await connection.run(`copy (${query}) to ${text(out)} (header)`);
    best = Math.min(best, (performance.now() - start) / 1000);
}
console.log(best);
